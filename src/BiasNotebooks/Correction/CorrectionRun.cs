using BiasNotebooks.Variational;

namespace BiasNotebooks.Correction;

/// <summary>The cycle of one run: age the sums, add a window's departures, solve, and correct those departures.</summary>
internal sealed class CorrectionRun(DepartureCorrection settings, DepartureTable table, CorrectionState? resume)
{
    private const int MostGroups = 200_000;
    private readonly Progress? _earlier = resume?.Progress;
    private readonly bool _weighted = Enumerable.Range(0, table.Count).Any(i => !double.IsNaN(table.Row(i).ErrorSd));
    private readonly Dictionary<string, CorrectedGroup> _groups = [];
    private readonly List<GroupPlace> _places = [.. resume?.Progress.Groups ?? []];
    private readonly List<Block> _blocks = [.. resume?.Progress.Blocks.Select(block => block.Grown(0)) ?? []];
    private readonly List<CoefficientEstimate> _history = [];
    private readonly List<CorrectedGroup> _present = [];
    private readonly double[] _buffer = new double[1 + settings.Predictors.Sum(p => p.Degree)];

    public CorrectionResult Run(CancellationToken cancellation)
    {
        Dictionary<string, string> description = CheckSettings();
        _places.ForEach(place => GroupOf(place.Name).Place = place);
        var skipped = new SortedDictionary<string, long>(table.Skipped, StringComparer.Ordinal);
        int[] order = UsableRows.Of(table, settings, _weighted, GroupOf, _earlier, skipped);
        if (order.Length == 0)
        {
            string reasons = string.Concat(skipped.Select(pair => FormattableString.Invariant($" {pair.Value} skipped: {pair.Key}.")));
            string advice = string.Concat(table.Warnings.Select(warning => " " + warning));
            throw Require.Error($"{string.Join(", ", table.Files.Take(3).DefaultIfEmpty("The table"))}: there are no departures to use.{reasons}{advice}");
        }

        List<Range> windows = Windows(order);
        var corrections = new double[table.Count];
        Array.Fill(corrections, double.NaN);
        List<WindowRow> open = [.. _earlier?.OpenRows ?? []];
        Block[]? closed = null;
        foreach (Range range in windows)
        {
            Pulse.Beat();
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> rows = order.AsSpan(range);
            long window = settings.WindowOf(table.Row(rows[0]).Time);
            if (settings.UsesNeighbours)
            {
                if (open.Count > 0 && settings.WindowOf(open[0].Time) != window)
                {
                    // The window in which the earlier run stopped turns out to have been complete.
                    AddNeighbours(open, cancellation);
                    open = [];
                }

                Collect(rows, open);
                bool last = range.End.Value == order.Length;
                closed = last ? [.. _blocks.Select(block => block.Grown(0))] : null;
                AddNeighbours(open, cancellation);
                open = last ? open : [];
            }
            else
            {
                AddAlone(rows, window);
            }

            Analyse(window);
            foreach (int i in rows)
            {
                CorrectedGroup group = GroupOf(table.Row(i).Group);
                corrections[i] = group.IsAnchor ? 0 : Spans.Dot(group.Evaluate(table.Predictors(i), _buffer), group.Coefficients);
            }
        }

        return new CorrectionResult(settings, table, corrections, _groups, _history, skipped, new(Save(description, order, closed ?? [.. _blocks], open)));
    }

    private CorrectedGroup GroupOf(string name) => _groups.TryGetValue(name, out CorrectedGroup? group) ? group
        : _groups.Count < MostGroups ? _groups[name] = new(name, settings, table)
        : throw Require.Error($"There are more than {MostGroups:N0} groups, which is the limit. Group a continuous column by bands.");

    private Dictionary<string, string> CheckSettings()
    {
        if (settings.UsesNeighbours && table.Domain is null)
        {
            throw Require.Error($"A background error and matchups need locations, but the departures have none: give latitude and longitude, or x and y.");
        }

        if (settings.Matchups is not null && settings.Anchors.Count == 0)
        {
            throw Require.Error($"Matchups need an anchor to match with, but no group is named as one.");
        }

        if (!_weighted && table.Count > 0 && (settings.BackgroundError is not null || settings.Constraints.Any(c => c.BiasVariance is not null)))
        {
            throw Require.Error($"A background error, or a constraint with its own sd, must be weighed against the observations' error sd, but the departures have none.");
        }

        Dictionary<string, string> description = new(settings.Describe().Concat(table.Reading)) { ["error sd"] = _weighted ? "given" : "not given" };
        foreach (string key in _earlier is null || table.Count == 0 ? [] : description.Keys.Union(_earlier.Settings.Keys))
        {
            string then = _earlier!.Settings.GetValueOrDefault(key, "none"), now = description.GetValueOrDefault(key, "none");
            if (!then.Equals(now, StringComparison.OrdinalIgnoreCase))
            {
                throw Require.Error($"{resume!.Name} was made with {key} '{then}', but this run has '{now}'. Resume with the same settings, or start afresh.");
            }
        }

        return description;
    }

    /// <summary>Splits the rows into windows, and refuses one that is too large before any is solved.</summary>
    private List<Range> Windows(int[] order)
    {
        List<Range> windows = [];
        for (int start = 0, end = 1; start < order.Length; start = end++)
        {
            long window = settings.WindowOf(table.Row(order[start]).Time);
            while (end < order.Length && settings.WindowOf(table.Row(order[end]).Time) == window)
            {
                end++;
            }

            int carried = _earlier is not null && settings.WindowOf(_earlier.LastTime) == window ? _earlier.OpenRows.Length : 0;
            windows.Add(!settings.UsesNeighbours || end - start + carried <= Neighbours.MostRows ? start..end : throw Require.Error(
                $"The window from {settings.StartOf(window):u} has {end - start + carried:N0} departures, but the limit with a background error or matchups is {Neighbours.MostRows:N0}. Thin them, or shorten the window."));
        }

        return windows;
    }

    /// <summary>A row's group, which is given its place among the sums on first appearance.</summary>
    private CorrectedGroup Placed(int row)
    {
        CorrectedGroup group = GroupOf(table.Row(row).Group);
        if (group is { IsAnchor: false, Place: null })
        {
            if (settings.BackgroundError is null || _blocks.Count == 0)
            {
                _blocks.Add(new(new(), new()));
            }

            double[] origin = [0, .. group.Evaluate(table.Predictors(row), _buffer)[1..]];
            _places.Add(group.Place = new(group.Name, _blocks.Count - 1, _blocks[^1].Data.Vector.Length, origin));
            _blocks[^1] = _blocks[^1].Grown(origin.Length);
            if (_blocks[^1].Data.Vector.Length > Neighbours.MostCoefficients)
            {
                throw Require.Error($"More than {Neighbours.MostCoefficients} coefficients would be estimated together, which is the limit. Use fewer groups or predictors.");
            }
        }

        return group;
    }

    /// <summary>Ages a group's sums to this window, and adds one observation's share of the constraints: ½ α² (c − b₀)² / R_b.</summary>
    private Block Visit(CorrectedGroup group, long window, ReadOnlySpan<double> predictors, double variance)
    {
        Block block = _blocks[group.Place!.Block];
        if (group.Window != window)
        {
            double retention = settings.Retention(window - block.Window);
            block.Data.Scale(retention);
            block.Penalty.Scale(retention);
            block.Window = group.Window = window;
            _present.Add(group);
        }

        foreach (BiasConstraint constraint in group.Constraints)
        {
            block.Penalty.Add(group.Place.First, predictors, constraint.ExpectedBias, constraint.Alpha * constraint.Alpha / (constraint.BiasVariance ?? variance));
        }

        return block;
    }

    private double VarianceOf(int row) => _weighted ? table.Row(row).ErrorSd * table.Row(row).ErrorSd : 1;

    private void AddAlone(ReadOnlySpan<int> rows, long window)
    {
        _present.Clear();
        foreach (int i in rows)
        {
            if (Placed(i) is { IsAnchor: false } group)
            {
                Span<double> predictors = group.Evaluate(table.Predictors(i), _buffer);
                Visit(group, window, predictors, VarianceOf(i)).Data.Add(0, predictors, table.Row(i).Value, 1 / VarianceOf(i));
            }
        }
    }

    private void Collect(ReadOnlySpan<int> rows, List<WindowRow> open)
    {
        foreach (int i in rows)
        {
            ref readonly Departure row = ref table.Row(i);
            open.Add(new(row.Time, row.Group, row.Value, VarianceOf(i), row.Location, [.. Placed(i).Evaluate(table.Predictors(i), _buffer)]));
        }
    }

    private void AddNeighbours(List<WindowRow> rows, CancellationToken cancellation)
    {
        _present.Clear();
        foreach (WindowRow row in rows.Where(row => row.Predictors.Length > 0))
        {
            Visit(GroupOf(row.Group), settings.WindowOf(row.Time), row.Predictors, row.Variance);
        }

        var neighbours = new Neighbours(table.Domain!, GroupOf, cancellation);
        rows = settings.Matchups is { } limits ? neighbours.AddMatchups(rows, limits, settings.BackgroundError, _blocks) : rows;
        if (settings.BackgroundError is { } background && _present.Count > 0)
        {
            neighbours.AddCorrelated(rows, background, _blocks[0].Data);
        }
    }

    private void Analyse(long window)
    {
        BlockAnalysis? shared = null;
        foreach (CorrectedGroup group in _present)
        {
            BlockAnalysis analysis = shared ?? Solve(_blocks[group.Place!.Block]);
            shared = settings.BackgroundError is null ? null : analysis;
            group.Take(analysis, settings.StartOf(window), _history);
        }
    }

    private BlockAnalysis Solve(Block block)
    {
        var (coefficients, covariance) = block.Data.Solve();

        // Departures scatter by background error too, so an error sd is only a lower bound; with none, the scatter is all there is.
        double scatter = settings.BackgroundError is null ? block.Data.ResidualVariance(coefficients) : 1;
        if (block.Penalty.Count > 0)
        {
            (coefficients, covariance) = block.Data.Plus(block.Penalty).Solve();
        }

        return Array.TrueForAll(coefficients, double.IsFinite) && double.IsFinite(block.Data.Squares)
            ? new(coefficients, covariance, _weighted ? double.MaxNumber(1, scatter) : scatter)
            : throw Require.Error($"The sums overflowed in the window from {settings.StartOf(block.Window):u}: a departure, a predictor or a constraint is far too large.");
    }

    private Progress Save(Dictionary<string, string> description, int[] order, Block[] blocks, List<WindowRow> open)
    {
        DateTime last = table.Row(order[^1]).Time;
        int first = 1 + Array.FindLastIndex(order, i => table.Row(i).Time != last);
        uint[] prints = [.. _earlier?.LastTime == last ? _earlier.LastRows : [], .. order.Skip(first).Select(i => UsableRows.Fingerprint(table, i))];
        Dictionary<(string, string), CoefficientEstimate> latest = [];
        foreach (CoefficientEstimate estimate in (_earlier?.Coefficients ?? []).Concat(_history))
        {
            latest[(estimate.Group, estimate.Predictor)] = estimate;
        }

        return new(description, last, prints, [.. _places], blocks, [.. open], [.. latest.Values]);
    }
}
