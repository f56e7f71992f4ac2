namespace BiasNotebooks.Correction;

/// <summary>The cycle of one run: screen a window's departures, add them to the sums, solve, and correct them.</summary>
internal sealed class CorrectionRun
{
    private readonly DepartureCorrection _settings;
    private readonly DepartureTable _table;
    private readonly Progress? _earlier;
    private readonly Dictionary<string, string> _description;
    private readonly CorrectedGroups _groups;
    private readonly TableNotes _notes;

    public CorrectionRun(DepartureCorrection settings, DepartureTable table, CorrectionState? resume)
    {
        (_settings, _table, _earlier) = (settings, table, resume?.Progress);
        _notes = table.Notes.Copy();
        _groups = new CorrectedGroups(settings, table);
        _description = RunSettings.Check(settings, table, _groups.IsWeighted, resume);
    }

    public CorrectionResult Run(CancellationToken cancellation)
    {
        int[] order = UsableRows.Of(_table, _settings, _groups, _earlier, _notes);
        if (order.Length == 0)
        {
            string reasons = string.Concat(_notes.Skipped.Select(pair => FormattableString.Invariant($" {pair.Value} skipped: {pair.Key}.")));
            string advice = string.Concat(_notes.Warnings.Select(warning => " " + warning));
            throw Require.Error($"{_notes.Source?.Name ?? "The table"}: there are no departures to use.{reasons}{advice}");
        }

        var estimator = new BiasEstimator(_settings, _groups, _earlier, cancellation);
        var screen = new GrossErrorScreen(_settings, _groups, _earlier);
        var corrections = new double[_table.Count];
        Array.Fill(corrections, double.NaN);
        List<CoefficientEstimate> history = [];
        foreach (var (window, range) in Windows(order))
        {
            Pulse.Beat();
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> rows = order.AsSpan(range);
            estimator.Place(rows);
            rows = screen.Pass(rows, window, _notes);
            estimator.Analyse(rows, window, isLast: range.End.Value == order.Length, history);
            foreach (int row in rows)
            {
                corrections[row] = _groups.Of(row).CorrectionOf(row);
            }
        }

        estimator.MeasureAnchoring();
        Progress progress = Save(order, estimator, history) with { Screens = screen.Memories };
        return new CorrectionResult(_settings, _groups, corrections, history, _notes, new(progress));
    }

    /// <summary>Splits the rows into windows, and refuses one that is too large before any is solved.</summary>
    private List<(long Window, Range Rows)> Windows(int[] order)
    {
        List<(long, Range)> windows = [];
        for (int start = 0, end = 1; start < order.Length; start = end++)
        {
            long window = _settings.WindowOf(_table.Times[order[start]]);
            while (end < order.Length && _settings.WindowOf(_table.Times[order[end]]) == window)
            {
                end++;
            }

            int carried = _earlier is not null && _settings.WindowOf(_earlier.LastTime) == window ? _earlier.OpenRows.Length : 0;
            if (_settings.UsesNeighbours && end - start + carried > Neighbours.MostRows)
            {
                throw Require.Error(
                    $"The window from {_settings.StartOf(window):u} has {end - start + carried:N0} departures, but the limit with a background error or matchups is {Neighbours.MostRows:N0}. Thin them, or shorten the window.");
            }

            windows.Add((window, start..end));
        }

        return windows;
    }

    private Progress Save(int[] order, BiasEstimator estimator, List<CoefficientEstimate> history)
    {
        DateTime last = _table.Times[order[^1]];
        int first = 1 + Array.FindLastIndex(order, i => _table.Times[i] != last);
        uint[] prints = [.. _earlier?.LastTime == last ? _earlier.LastRows : [], .. order.Skip(first).Select(i => UsableRows.Fingerprint(_table, i))];
        Dictionary<(string, string), CoefficientEstimate> latest = [];
        foreach (CoefficientEstimate estimate in (_earlier?.Coefficients ?? []).Concat(history))
        {
            latest[(estimate.Group, estimate.Predictor)] = estimate;
        }

        return new(_description, last, prints, estimator.Places, estimator.ClosedBlocks, estimator.OpenRows, [.. latest.Values]);
    }
}
