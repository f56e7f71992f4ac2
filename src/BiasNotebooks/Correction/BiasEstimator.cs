using BiasNotebooks.Variational;

namespace BiasNotebooks.Correction;

/// <summary>Holds the sums behind the coefficients: ages them, adds a window's departures, and solves.</summary>
internal sealed class BiasEstimator
{
    private readonly DepartureCorrection _settings;
    private readonly CorrectedGroups _groups;
    private readonly DepartureTable _table;
    private readonly CancellationToken _cancellation;
    private readonly List<GroupPlace> _places;
    private readonly List<Block> _blocks;
    private readonly List<CorrectedGroup> _present = [];
    private List<WindowRow> _open;
    private Block[]? _closed;

    public BiasEstimator(DepartureCorrection settings, CorrectedGroups groups, Progress? earlier, CancellationToken cancellation)
    {
        (_settings, _groups, _table, _cancellation) = (settings, groups, groups.Table, cancellation);
        _places = [.. earlier?.Groups.Select(place => place.Copy()) ?? []];
        _blocks = [.. earlier?.Blocks.Select(block => block.Grown(0)) ?? []];
        _open = [.. earlier?.OpenRows ?? []];
        _places.ForEach(place => groups.Named(place.Name).Place = place);
    }

    public GroupPlace[] Places => [.. _places];

    /// <summary>The sums to store. Where neighbours matter, they leave out the last window.</summary>
    public Block[] ClosedBlocks => _closed ?? [.. _blocks];

    /// <summary>In that case, the last window's departures, whose neighbours may be yet to come.</summary>
    public WindowRow[] OpenRows => [.. _open];

    /// <summary>Gives each group that is new among these rows its place among the sums.</summary>
    public void Place(ReadOnlySpan<int> rows)
    {
        foreach (int row in rows)
        {
            if (_groups.Of(row) is { IsAnchor: false, Place: null } group)
            {
                Place(group, origin: [0, .. group.Evaluate(row)[1..]]);
            }
        }
    }

    /// <summary>Adds a window's departures, and gives its groups their new coefficients.</summary>
    public void Analyse(ReadOnlySpan<int> rows, long window, bool isLast, List<CoefficientEstimate> history)
    {
        if (_settings.UsesNeighbours)
        {
            AddWithNeighbours(rows, window, isLast);
        }
        else
        {
            AddAlone(rows, window);
        }

        BlockAnalysis? shared = null;
        foreach (CorrectedGroup group in _present)
        {
            BlockAnalysis analysis = shared ?? Solve(_blocks[group.Place!.Block]);
            shared = _settings.BackgroundError is null ? null : analysis;
            group.Take(analysis, _settings.StartOf(window), history);
        }
    }

    /// <summary>Finds how much of a bias that the background has everywhere would now be in each group's correction.</summary>
    public void MeasureAnchoring()
    {
        double[]? response = _settings.BackgroundError is null || _blocks.Count == 0 ? null : _blocks[0].Data.ResponseToUniformBias();
        foreach (CorrectedGroup group in _groups.All.Where(group => group.Place is not null))
        {
            if (response is not null)
            {
                group.ModelBiasShare = Spans.Dot(group.Place!.TypicalPredictors(), response.AsSpan(group.Place.First));
            }
            else if (_table.Notes.IsFromReference || _settings.Matchups is not null)
            {
                group.ModelBiasShare = _settings.Matchups is null || group.WasMatched ? 0 : double.NaN;
            }
        }
    }

    private void Place(CorrectedGroup group, double[] origin)
    {
        if (_settings.BackgroundError is null || _blocks.Count == 0)
        {
            _blocks.Add(new(new(), new()));
        }

        group.Place = new GroupPlace(group.Name, _blocks.Count - 1, _blocks[^1].Data.Vector.Length, origin);
        _places.Add(group.Place);
        _blocks[^1] = _blocks[^1].Grown(origin.Length);
        Require.That(
            _blocks[^1].Data.Vector.Length <= Neighbours.MostCoefficients,
            $"More than {Neighbours.MostCoefficients} coefficients would be estimated together, which is the limit. Use fewer groups or predictors.");
    }

    /// <summary>Ages a group's sums to this window, and adds one observation's share of its constraint: ½ α² (c − b₀)² / R_b.</summary>
    private Block Visit(CorrectedGroup group, long window, ReadOnlySpan<double> predictors, double variance)
    {
        GroupPlace place = group.Place!;
        Block block = _blocks[place.Block];
        if (group.Window != window)
        {
            double retention = _settings.Retention(window - block.Window);
            block.Data.Scale(retention);
            block.Penalty.Scale(retention);
            Spans.Scale(place.PredictorSums, _settings.Retention(window - place.Window));
            block.Window = place.Window = group.Window = window;
            _present.Add(group);
        }

        if (group.Constraint is BiasConstraint constraint)
        {
            double weight = constraint.Alpha * constraint.Alpha / (constraint.BiasVariance ?? variance);
            block.Penalty.Add(place.First, predictors, constraint.ExpectedBias, weight);
        }

        return block;
    }

    private void AddAlone(ReadOnlySpan<int> rows, long window)
    {
        _present.Clear();
        foreach (int row in rows)
        {
            if (_groups.Of(row) is { IsAnchor: false } group)
            {
                ReadOnlySpan<double> predictors = group.Evaluate(row);
                double variance = _groups.Variance(row);
                Visit(group, window, predictors, variance).Data.Add(0, predictors, _table.Values[row], 1 / variance);
                Spans.AddScaled(group.Place!.PredictorSums, 1 / variance, predictors);
            }
        }
    }

    private void AddWithNeighbours(ReadOnlySpan<int> rows, long window, bool isLast)
    {
        if (_open.Count > 0 && _settings.WindowOf(_open[0].Time) != window)
        {
            // The window in which the earlier run stopped turns out to have been complete.
            AddTogether(_open, firstNew: _open.Count);
            _open = [];
        }

        int carried = _open.Count;
        foreach (int row in rows)
        {
            CorrectedGroup group = _groups.Of(row);
            double[] predictors = group.IsAnchor ? [] : [.. group.Evaluate(row)];
            _open.Add(new(_table.Times[row], group.Name, _table.Values[row], _groups.Variance(row), _table.LocationOf(row), predictors));
        }

        _closed = isLast ? [.. _blocks.Select(block => block.Grown(0))] : null;
        AddTogether(_open, firstNew: carried);
        _open = isLast ? _open : [];
    }

    private void AddTogether(List<WindowRow> rows, int firstNew)
    {
        _present.Clear();
        foreach (var (i, row) in rows.Index().Where(each => each.Item.Predictors.Length > 0))
        {
            CorrectedGroup group = _groups.Named(row.Group);
            Visit(group, _settings.WindowOf(row.Time), row.Predictors, row.Variance);
            Spans.AddScaled(group.Place!.PredictorSums, i < firstNew ? 0 : 1 / row.Variance, row.Predictors);
        }

        var neighbours = new Neighbours(_table.Domain!, _groups.Named, _cancellation);
        rows = _settings.Matchups is { } limits ? neighbours.AddMatchups(rows, limits, _settings.BackgroundError, _blocks) : rows;
        if (_settings.BackgroundError is { } background && _present.Count > 0)
        {
            neighbours.AddCorrelated(rows, background, _blocks[0].Data);
        }
    }

    private BlockAnalysis Solve(Block block)
    {
        var (coefficients, covariance) = block.Data.Solve();
        double scatter = block.Data.ResidualVariance(coefficients);
        if (block.Penalty.Count > 0)
        {
            (coefficients, covariance) = block.Data.Plus(block.Penalty).Solve();
        }

        if (!Array.TrueForAll(coefficients, double.IsFinite) || !double.IsFinite(block.Data.Squares))
        {
            throw Require.Error(
                $"The sums overflowed in the window from {_settings.StartOf(block.Window):u}: a departure, a predictor or a constraint is far too large.");
        }

        // Stated errors leave things out, so they are only a lower bound. With none, the scatter is all there is.
        return new(coefficients, covariance, _groups.IsWeighted ? double.MaxNumber(1, scatter) : scatter);
    }
}
