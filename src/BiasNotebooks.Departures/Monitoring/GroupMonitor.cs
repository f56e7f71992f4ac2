using System.Runtime.CompilerServices;

namespace BiasNotebooks.Correction;

/// <summary>
/// Takes one group's departures of one run into its history, each with a correction that was made without it.
/// </summary>
internal sealed class GroupMonitor(CorrectedGroup group, GroupHistory history, CorrectedGroups groups)
{
    private readonly DepartureTable _table = groups.Table;
    private (Column<double> Values, Bins Bins)[] _patterns = [];
    private Tally _before, _after, _system, _watched;
    private long _window, _count;

    public GroupHistory History => history;

    /// <summary>The coefficients from before the window, of the predictors less their origin, if there are any.</summary>
    public double[]? Known { get; private set; }

    /// <summary>This run's departures after those corrections, unweighted.</summary>
    public Moments OutOfSample { get; } = new();

    /// <summary>Whether the rows go into no bins, because <see cref="CrossValidation"/> will put them there.</summary>
    public bool LeavesBins { get; private set; }

    /// <param name="window">The window whose rows follow.</param>
    /// <param name="known">The analysis that corrects them, if there is one.</param>
    public void Begin(long window, GroupFit? known)
    {
        _window = window;
        Known = group.IsAnchor ? [0] : known is null ? null : group.Centred(known.Coefficients);
        if (!(history.Open?.Window >= window) && !(history.Windows is [.., var last] && last.Window >= window))
        {
            history.Close();
            history.Open = new WindowTally { Window = window };
            history.Fading = group.IsAnchor
                ? null
                : history.Choice.For(history.Watch, window, group.PredictorNames.Length);
            history.Reference = history.Reference is [] ? known?.Typical ?? [] : history.Reference;
            history.OpenCorrection = known is null || history.Reference is []
                ? double.NaN
                : Spans.Dot(known.Coefficients, history.Reference);
            history.Details?.Fade(window);
        }

        WindowTally soFar = history.Open?.Window == window ? history.Open.Value : default;
        (_, _count, _before, _after, _system) = soFar;
        _watched = soFar.Watched;
        if (history.Details is { } details && _patterns is [])
        {
            _patterns =
            [
                .. group.Columns.Select(k => (_table.Predictor(k), details.Pattern(_table.PredictorColumns[k]))),
            ];
        }
    }

    /// <summary>Says that the rows to come are the run's last. If they are also its first, it leaves the bins.</summary>
    public void ExpectLast(int count) =>
        LeavesBins = count > 1
            && Known is null
            && history is { Windows: [], Open.Count: 0, Details.HistogramBefore.Cells: [] };

    /// <param name="rows">A piece of the window's rows.</param>
    /// <param name="coefficients">What corrects them, if anything.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<int> rows, double[]? coefficients)
    {
        Span<double> before = stackalloc double[rows.Length], after = stackalloc double[rows.Length];
        _table.Values.Gather(rows, before);
        after.Fill(double.NaN);
        if (coefficients is not null)
        {
            group.Correct(rows, coefficients, after);
        }

        Span<Bin> sums = stackalloc Bin[rows.Length];
        bool watchesBefore = double.IsNaN(history.OpenCorrection);
        for (int i = 0; i < rows.Length; i++)
        {
            after[i] = before[i] - after[i];
            double weight = 1 / groups.Variance(rows[i]);
            bool isCorrected = !double.IsNaN(after[i]);
            _before.Add(before[i], 1);
            _after.Add(after[i], isCorrected ? 1 : 0);
            _system.Add(before[i] - _table.AppliedCorrections[rows[i]], 1);
            _watched.Add(watchesBefore ? before[i] : after[i], watchesBefore || isCorrected ? weight : 0);
            OutOfSample.Add(before[i], after[i]);
            sums[i] = new(0, 0, weight, weight * before[i], isCorrected ? weight : 0, isCorrected ? weight * after[i] : 0);
        }

        _count += rows.Length;
        if (history.Details is { } details && !LeavesBins)
        {
            details.HistogramBefore.Add(before, [], sums);
            details.HistogramAfter.Add(after, [], sums);
            AddByPlace(details.Map, rows, sums);
        }
    }

    public void End()
    {
        var tally = new WindowTally(_window, _count, _before, _after, _system) { Watched = _watched };
        if (history.Open?.Window == _window)
        {
            history.Open = tally;
        }
        else
        {
            history.AddLate(tally);
        }
    }

    /// <summary>Adds to the map, and to the pattern of each predictor.</summary>
    private void AddByPlace(Bins map, ReadOnlySpan<int> rows, ReadOnlySpan<Bin> sums)
    {
        Span<double> x = stackalloc double[rows.Length], y = stackalloc double[rows.Length];
        _table.X.Gather(rows, x);
        _table.Y.Gather(rows, y);
        map.Add(x, y, sums);
        foreach (var (values, bins) in _patterns)
        {
            values.Gather(rows, x);
            bins.Add(x, [], sums);
        }
    }
}
