using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BiasNotebooks.Correction;

/// <summary>A weighted mean, and the weighted sum of squares about it.</summary>
internal record struct Tally(double Weight, double Mean, double Squares)
{
    public static Tally Of(double weight, double mean, double spread) =>
        double.IsNaN(mean) ? default : new(weight, mean, weight * spread * spread);

    public readonly double MeanOrUnknown() => Weight > 0 ? Mean : double.NaN;

    /// <summary>The root of the mean square about the mean.</summary>
    public readonly double Spread() => Math.Sqrt(Squares / Weight);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value, double weight) => Add(new Tally(weight, value, 0));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Tally other)
    {
        if (other.Weight > 0)
        {
            double step = other.Mean - Mean, share = other.Weight / (Weight + other.Weight);
            Squares += other.Squares + (step * step * share * Weight);
            Mean += step * share;
            Weight += other.Weight;
        }
    }
}

/// <summary>One group's departures in one window or several, each with a weight of 1.</summary>
/// <param name="Window">The first window.</param>
/// <param name="Count">The number of departures.</param>
/// <param name="Before">Their tally as they came.</param>
/// <param name="After">That after correction by what was known beforehand.</param>
/// <param name="System">That after the correction of the system that made them.</param>
internal readonly record struct WindowTally(long Window, long Count, Tally Before, Tally After, Tally System)
{
    /// <summary>
    /// What the watch sees of an open window: the departures with the weights of the fit, and corrected if the
    /// correction at the reference is known.
    /// </summary>
    public Tally Watched { get; init; }

    public WindowTally Plus(WindowTally other)
    {
        var (before, after, system) = (Before, After, System);
        before.Add(other.Before);
        after.Add(other.After);
        system.Add(other.System);
        return new(Window, Count + other.Count, before, after, system);
    }

    public WindowRecord ToRecord() => new(
        Window,
        (int)Count,
        ErrorSd: 1,
        (float)Before.Mean,
        (float)Before.Spread(),
        (float)After.MeanOrUnknown(),
        (float)After.Spread(),
        (float)System.Mean,
        (float)System.Spread());
}

/// <summary>A past window's <see cref="WindowTally"/>, to seven digits. It is stored as these bytes.</summary>
/// <remarks>ErrorSd only keeps its place among them.</remarks>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct WindowRecord(
    long Window,
    int Count,
    float ErrorSd,
    float MeanBefore,
    float SpreadBefore,
    float MeanAfter,
    float SpreadAfter,
    float MeanSystem,
    float SpreadSystem)
{
    public WindowTally ToTally()
    {
        Tally before = Tally.Of(Count, MeanBefore, SpreadBefore);
        Tally after = Tally.Of(Count, MeanAfter, SpreadAfter);
        Tally system = Tally.Of(Count, MeanSystem, SpreadSystem);
        return new(Window, Count, before, after, system);
    }
}
