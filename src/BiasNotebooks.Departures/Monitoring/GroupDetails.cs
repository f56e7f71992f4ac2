using System.Runtime.InteropServices;

namespace BiasNotebooks.Correction;

/// <summary>One coefficient in one window. It is stored as these bytes.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct CoefficientPoint(long Window, float Value, float Sd);

/// <summary>
/// What a report draws of one group besides its windows: coefficients, patterns, histograms and a map.
/// </summary>
/// <param name="Window">The window in which the bins were begun, or last faded.</param>
internal sealed record GroupDetails(long Window)
{
    /// <summary>The number of windows after which the weights in the bins are halved.</summary>
    public const int HalfLife = 120;

    /// <summary>The name under which the bias at typical conditions is listed among the coefficients.</summary>
    public const string Typical = "";

    public long Window { get; set; } = Window;

    public Dictionary<string, List<CoefficientPoint>> Coefficients { get; init; } = [];

    /// <summary>The departures by the value of each predictor column.</summary>
    public Dictionary<string, Bins> Patterns { get; init; } = [];

    public Bins HistogramBefore { get; init; } = new(48);

    public Bins HistogramAfter { get; init; } = new(48);

    public Bins Map { get; init; } = new(300);

    public GroupDetails Copy() => new(Window)
    {
        Coefficients = Coefficients.ToDictionary(each => each.Key, each => each.Value.ToList()),
        Patterns = Patterns.ToDictionary(each => each.Key, each => each.Value.Copy()),
        HistogramBefore = HistogramBefore.Copy(),
        HistogramAfter = HistogramAfter.Copy(),
        Map = Map.Copy(),
    };

    /// <summary>A copy with another's bins, as they would be if none of their rows had had a correction.</summary>
    public GroupDetails WithUncorrectedBinsOf(GroupDetails other) => this with
    {
        Patterns = other.Patterns.ToDictionary(each => each.Key, each => each.Value.Uncorrected()),
        HistogramBefore = other.HistogramBefore.Uncorrected(),
        Map = other.Map.Uncorrected(),
    };

    public Bins Pattern(string column) =>
        CollectionsMarshal.GetValueRefOrAddDefault(Patterns, column, out _) ??= new(32);

    public void Fade(long now)
    {
        if ((now - Window) / HalfLife is > 0 and var halvings)
        {
            foreach (Bins bins in (Bins[])[HistogramBefore, HistogramAfter, Map, .. Patterns.Values])
            {
                bins.Scale(Math.ScaleB(1, -(int)Math.Min(halvings, 30)));
            }

            Window += halvings * HalfLife;
        }
    }

    /// <summary>Lists a coefficient, in place of an earlier analysis of the same window.</summary>
    public void Note(string predictor, long window, double value, double sd)
    {
        List<CoefficientPoint> points = CollectionsMarshal.GetValueRefOrAddDefault(
            Coefficients,
            predictor,
            out _
        ) ??= [];
        if (points is [.., var last] && last.Window == window)
        {
            points.RemoveAt(points.Count - 1);
        }

        points.Add(new(window, (float)value, (float)sd));
    }
}
