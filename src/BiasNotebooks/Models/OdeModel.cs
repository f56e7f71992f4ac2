using System.Buffers;

namespace BiasNotebooks.Models;

/// <summary>A model dx/dt = f(x), stepped with the classical fourth-order Runge–Kutta scheme.</summary>
public abstract class OdeModel : ICorrectableModel
{
    /// <summary>Sets the number of variables and the length of a step.</summary>
    protected OdeModel(int size, double timeStep)
    {
        Size = Require.AtLeast(size, 1);
        TimeStep = Require.Positive(timeStep);
    }

    /// <inheritdoc/>
    public int Size { get; }

    /// <inheritdoc/>
    public double TimeStep { get; }

    /// <summary>Where in the step each stage is evaluated, as a fraction of it.</summary>
    private protected static ReadOnlySpan<double> Nodes => [0, 0.5, 0.5, 1];

    /// <summary>The weight of each stage's tendency.</summary>
    private protected static ReadOnlySpan<double> Weights => [1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6];

    /// <summary>Writes f(x) to <paramref name="rate"/>, which holds zeros.</summary>
    public abstract void Tendency(ReadOnlySpan<double> state, Span<double> rate);

    /// <inheritdoc/>
    public void Advance(Span<double> state, double time) => Advance(state, time, 1, default);

    /// <inheritdoc/>
    public void Advance(Span<double> state, double time, int steps, ReadOnlySpan<double> correction)
    {
        Require.Length(state.Length, Size, nameof(state), "the model");
        double[] work = ArrayPool<double>.Shared.Rent(5 * Size);
        for (int step = 0; step < steps; step++)
        {
            RungeKutta(state, correction, work.AsSpan(Size), work.AsSpan(0, Size));
        }

        ArrayPool<double>.Shared.Return(work);
    }

    /// <summary>One step, which leaves the states at which its four stages were evaluated in <paramref name="stages"/>.</summary>
    private protected void RungeKutta(Span<double> state, ReadOnlySpan<double> correction, Span<double> stages, Span<double> rate)
    {
        for (int s = 0; s < 4; s++)
        {
            state.CopyTo(stages[(s * Size)..]);
        }

        for (int s = 0; s < 4; s++)
        {
            rate.Clear();
            Tendency(stages.Slice(s * Size, Size), rate);
            Spans.AddScaled(rate, 1, correction);
            Spans.AddScaled(state, Weights[s] * TimeStep, rate);
            if (s < 3)
            {
                Spans.AddScaled(stages[((s + 1) * Size)..], Nodes[s + 1] * TimeStep, rate);
            }
        }
    }
}
