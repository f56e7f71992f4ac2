using System.Numerics;
using System.Runtime.Intrinsics;
using BiasNotebooks.Geometry;

namespace BiasNotebooks.Models;

/// <summary>
/// Model III of Lorenz (2005), in which small, fast waves Y ride on large, smooth ones X in one field Z = X + Y:
/// dZ/dt = [X,X]_K + b² [Y,Y]₁ + c [Y,X]₁ − X − b Y + F. It is stepped with the fourth-order Runge–Kutta scheme.
/// The defaults are those of Lorente-Plazas and Hacker (2017, Eq. 6). With K = I = 1 it is <see cref="Lorenz96"/>.
/// </summary>
public sealed class LorenzIII : ICorrectableModel, ISpatialModel
{
    /// <summary>Sets the model's constants.</summary>
    /// <param name="size">The number of grid points N. A multiple of 8 makes full use of vector instructions.</param>
    /// <param name="forcing">The forcing F.</param>
    /// <param name="waveWidth">K, the number of points over which the large-scale advection is averaged. It may be odd.</param>
    /// <param name="smoothing">I, the half-width of the filter that separates X from Y.</param>
    /// <param name="smallScaleFactor">b, by which Y is smaller and faster than X.</param>
    /// <param name="coupling">c, the strength with which X carries Y along.</param>
    /// <param name="timeStep">The length of a step. One unit of time stands for five days.</param>
    public LorenzIII(int size = 960, double forcing = 15, int waveWidth = 32, int smoothing = 12, double smallScaleFactor = 10, double coupling = 2.5, double timeStep = 0.001)
    {
        Size = (int)Require.Between(size, 4, 10_000_000);
        WaveWidth = (int)Require.Between(waveWidth, 1, size);
        Smoothing = (int)Require.Between(smoothing, 1, size);
        (Forcing, SmallScaleFactor, Coupling) = (Require.Finite(forcing), Require.Finite(smallScaleFactor), Require.Finite(coupling));
        TimeStep = Require.Positive(timeStep);
        Domain = new Ring(size);
    }

    /// <inheritdoc/>
    public int Size { get; }

    /// <inheritdoc/>
    public double TimeStep { get; }

    /// <summary>The forcing F.</summary>
    public double Forcing { get; }

    /// <summary>A ring on which distances are in grid cells.</summary>
    public Domain Domain { get; }

    /// <summary>Whether the processor has room for two states in the vectors that one would use, as with AVX-512.</summary>
    internal static bool TakesPairs => Vector512.IsHardwareAccelerated && Vector<byte>.Count == Vector256<byte>.Count;

    internal Precision Precision { get; private set; }

    internal int WaveWidth { get; }

    internal int Smoothing { get; }

    internal double SmallScaleFactor { get; }

    internal double Coupling { get; }

    /// <summary>The filter's weights are α − β|j|, chosen so that it leaves a quadratic unchanged.</summary>
    internal (double Alpha, double Beta) Filter
    {
        get
        {
            double i = Smoothing;
            return (((3 * i * i) + 3) / ((2 * i * i * i) + (4 * i)), ((2 * i * i) + 1) / ((i * i * i * i) + (2 * i * i)));
        }
    }

    /// <summary>A state on the attractor, reached from small random waves. The default is 1,000 days.</summary>
    public double[] SpinUp(int steps = 200_000) => this.Forecast([.. RandomStreams.For(seed: 0).NextNormals(Size).Select(z => 1 + (0.1 * z))], steps);

    /// <summary>The large-scale part X of a state. The small-scale part Y is the rest.</summary>
    public double[] LargeScale(ReadOnlySpan<double> state)
    {
        var result = new double[Size];
        Run(this.Forecast(state, 0), 0, default, result, default);
        return result;
    }

    /// <summary>The tendency dZ/dt at a state.</summary>
    public double[] Tendency(ReadOnlySpan<double> state)
    {
        var result = new double[Size];
        Run(this.Forecast(state, 0), 0, default, default, result);
        return result;
    }

    /// <inheritdoc/>
    public void Advance(Span<double> state, double time) => Advance(state, time, 1, default);

    /// <inheritdoc/>
    public void Advance(Span<double> state, double time, int steps, ReadOnlySpan<double> correction) => Run(state, steps, correction, default, default);

    internal static bool IsUniform(ReadOnlySpan<double> correction) =>
        correction.IsEmpty || !correction.ContainsAnyExcept(correction[0]);

    /// <summary>Advances two states, each with its correction, to the very numbers that they would reach apart.</summary>
    internal void AdvancePair(double[] first, double[] second, int steps, double[] ofFirst, double[] ofSecond)
    {
        if (!TakesPairs || IsUniform(ofFirst) != IsUniform(ofSecond))
        {
            this.AdvanceInPlace(first, time: 0, steps, ofFirst);
            this.AdvanceInPlace(second, time: 0, steps, ofSecond);
            return;
        }

        CheckSizes(first, ofFirst);
        CheckSizes(second, ofSecond);
        for (int left = steps; left > 0; left -= ModelExtensions.StepsBetweenBeats)
        {
            Pulse.Beat();
            int stretch = Math.Min(left, ModelExtensions.StepsBetweenBeats);
            if (Precision == Precision.Single)
            {
                LorenzIIIKernel<float, Vector512<float>>.RunPair(this, first, second, stretch, ofFirst, ofSecond);
            }
            else
            {
                LorenzIIIKernel<double, Vector512<double>>.RunPair(this, first, second, stretch, ofFirst, ofSecond);
            }
        }
    }

    internal LorenzIII WithPrecision(Precision precision)
    {
        var copy = (LorenzIII)MemberwiseClone();
        copy.Precision = precision;
        return copy;
    }

    private void CheckSizes(ReadOnlySpan<double> state, ReadOnlySpan<double> correction)
    {
        Require.Length(state.Length, Size, nameof(state), "the model");
        Require.Length(correction.IsEmpty ? Size : correction.Length, Size, nameof(correction), "the model");
    }

    private void Run(Span<double> state, int steps, ReadOnlySpan<double> correction, Span<double> largeScale, Span<double> tendency)
    {
        CheckSizes(state, correction);
        if (Precision == Precision.Single)
        {
            LorenzIIIKernel<float, Vector<float>>.Run(this, state, steps, correction, largeScale, tendency);
        }
        else
        {
            LorenzIIIKernel<double, Vector<double>>.Run(this, state, steps, correction, largeScale, tendency);
        }
    }
}
