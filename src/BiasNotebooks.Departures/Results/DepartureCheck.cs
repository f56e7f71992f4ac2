using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Correction;

/// <summary>
/// Looks among one group's departures for gross errors and wrong units, by statistics that these cannot move.
/// </summary>
internal sealed class DepartureCheck
{
    private const int SampleSize = 1000, WorthAThread = 50;
    private readonly CorrectedGroups _groups;
    private readonly double[] _corrections;
    private readonly List<int> _sample = [], _farSample = [];
    private RobustSpread _before, _after;
    private string? _factor;

    private DepartureCheck(CorrectedGroups groups, double[] corrections) =>
        (_groups, _corrections) = (groups, corrections);

    public string Group => _groups.Of(_sample[0]).Name;

    /// <summary>The number of departures that are far from the rest, before correction or after.</summary>
    public int FarCount { get; private set; }

    /// <summary>The row that is farthest, and by how many robust sds.</summary>
    public (double Distance, int Row) Farthest { get; private set; }

    /// <summary>Why the whole group may be in other units than its background, or null.</summary>
    public string? Units { get; private set; }

    /// <summary>The same, of the departures that are far from the rest.</summary>
    public string? FarUnits => FarCount == 0 ? null : UnitsOf(_farSample);

    /// <summary>A check of each group that has a row with a correction.</summary>
    /// <param name="groups">The groups.</param>
    /// <param name="corrections">The rows' corrections.</param>
    /// <param name="judgesRows">Whether to look for gross errors, because no screen has.</param>
    public static DepartureCheck[] Of(CorrectedGroups groups, double[] corrections, bool judgesRows)
    {
        DepartureTable table = groups.Table;
        var counts = new int[table.GroupNames.Count];
        for (int row = 0; row < table.Count; row++)
        {
            counts[table.Groups[row]] += double.IsNaN(corrections[row]) ? 0 : 1;
        }

        DepartureCheck[] checks = [.. counts.Select(_ => new DepartureCheck(groups, corrections))];

        // The gaps are random, because a fixed one could fall in step with a scan.
        var untilNext = new int[checks.Length];
        var gaps = new Random(0);
        for (int row = 0; row < table.Count; row++)
        {
            int group = table.Groups[row];
            if (!double.IsNaN(corrections[row]) && untilNext[group]-- == 0)
            {
                checks[group]._sample.Add(row);
                untilNext[group] = gaps.Next((2 * (counts[group] / SampleSize)) + 1);
            }
        }

        DepartureCheck[] used = Array.FindAll(checks, check => check._sample.Count > 0);
        int threads = used.Length < WorthAThread ? 1 : Environment.ProcessorCount;
        Parallelism.For(used.Length, threads, number => used[number].JudgeUnits());
        if (Array.Find(used, check => check._factor is not null) is { } scaled)
        {
            throw new InputException(
                $"{table.Provenance.Name}: the departures of '{scaled.Group}' show {scaled._factor}. "
                + "No constant corrects that: convert one side, or add --predictor background.");
        }

        Array.ForEach(judgesRows ? used : [], check => check.Measure());
        for (int row = 0; row < table.Count && judgesRows; row++)
        {
            if (!double.IsNaN(corrections[row]))
            {
                checks[table.Groups[row]].Judge(row);
            }
        }

        return [.. used.OrderBy(check => check.Group, StringComparer.Ordinal)];
    }

    private double Before(int row) => _groups.Table.Values[row];

    private double After(int row) => Before(row) - _corrections[row];

    private void Measure() => (_before, _after) = (SpreadOf(Before), SpreadOf(After));

    /// <summary>The median in the departures' units, and the sd in units of their error sd.</summary>
    private RobustSpread SpreadOf(Func<int, double> departure)
    {
        double median = _sample.Select(departure).Median();
        double resolution = 1e-9 * _sample.Select(row => Math.Abs(Before(row)) / _groups.ErrorSd(row)).Median();
        double[] deviations = [.. _sample.Select(row => (departure(row) - median) / _groups.ErrorSd(row))];
        return RobustSpread.Of(deviations, _groups.Of(_sample[0]).Evaluate(_sample[0]).Length, resolution) with
        {
            Median = median,
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Judge(int row)
    {
        double distance = Math.Max(_before.Distance(Before(row)), _after.Distance(After(row))) / _groups.ErrorSd(row);
        if (distance > UnitSlip.Far && double.IsFinite(distance))
        {
            FarCount++;
            Farthest = distance > Farthest.Distance ? (distance, row) : Farthest;
            if (_farSample.Count < SampleSize)
            {
                _farSample.Add(row);
            }
        }
    }

    private void JudgeUnits() => (_factor, Units) = (FactorOfUnits(), UnitsOf(_sample));

    /// <summary>An offset is corrected like any bias. A factor between the units of nearly all rows is not.</summary>
    /// <returns>What such a factor shows, or null.</returns>
    private string? FactorOfUnits()
    {
        DepartureTable table = _groups.Table;
        double Ratio(int row) => table.Observations[row] / (table.Observations[row] - Before(row));
        double ratio = _sample.Select(Ratio).Median();
        bool isSteady = _sample.Count >= 10
            && _sample.Count(row => Math.Abs((Ratio(row) / ratio) - 1) < 0.3) >= 0.8 * _sample.Count;
        bool isFitted = _groups.Of(_sample[0]).PredictorNames.Contains(AirMass.Own);
        // Cold water in Celsius is also a hundredth of its kelvins, but then both sides vary alike.
        double ofObservations = _sample.Select(row => table.Observations[row]).InterquartileRange();
        double ofBackgrounds = _sample.Select(row => table.Observations[row] - Before(row)).InterquartileRange();
        bool isScaled = Math.Abs(Math.Log10(ofObservations / ofBackgrounds)) > 1 && ofObservations * ofBackgrounds > 0;
        return isSteady && isScaled && !isFitted ? UnitSlip.Explain(departure: 0, departureSd: 0, ratio) : null;
    }

    private string? UnitsOf(List<int> rows)
    {
        DepartureTable table = _groups.Table;
        double departure = rows.Select(Before).Median();
        double scatter = rows.Select(row => Math.Abs(Before(row) - departure)).Median();
        double observation = rows.Select(row => Math.Abs(table.Observations[row])).Median();
        double background = rows.Select(row => Math.Abs(table.Observations[row] - Before(row))).Median();
        return UnitSlip.Explain(departure, scatter, observation / background);
    }
}
