using System.Runtime.CompilerServices;

namespace BiasNotebooks.Correction;

/// <summary>Adds each window's departures to the sums behind the coefficients, and solves.</summary>
/// <param name="settings">The settings.</param>
/// <param name="groups">The groups, which already know their places among the sums.</param>
/// <param name="sums">The sums so far.</param>
/// <param name="open">
/// Where neighbours matter, the departures of the earlier run's last window, which the sums leave out.
/// </param>
internal sealed class BiasEstimator(
    DepartureCorrection settings, CorrectedGroups groups, CoefficientSums sums, List<WindowRow> open)
{
    private readonly DepartureTable _table = groups.Table;
    private readonly List<CorrectedGroup> _present = [];
    private (GroupPlace[], Block[])? _closed;

    /// <summary>The sums to store.</summary>
    public (GroupPlace[] Places, Block[] Blocks) Closed => _closed ?? sums.Snapshot();

    /// <summary>The departures that those leave out, whose neighbours may be yet to come.</summary>
    public WindowRow[] OpenRows => [.. open];

    /// <summary>
    /// Gives each group that is new among these rows its place among the sums, and each added predictor its origin.
    /// </summary>
    public void Place(WindowRows window)
    {
        foreach (var (group, rows) in window.Parts)
        {
            if (group is { IsAnchor: false, Place: null })
            {
                group.Place = sums.Add(group.Name, origin: [0, .. group.Evaluate(rows[0])[1..]]);
            }
            else if (group.LacksOrigin)
            {
                group.TakeOrigin(rows);
            }
        }
    }

    /// <summary>
    /// Adds a window's departures. A window that the sums are already past counts with the weight of its age.
    /// </summary>
    /// <returns>The groups that it had, until the next call.</returns>
    public IReadOnlyList<CorrectedGroup> Add(WindowRows rows, bool isLast)
    {
        _present.Clear();
        if (settings.UsesNeighbours)
        {
            AddWithNeighbours(rows.InTimeOrder(_table), rows.Window, isLast);
        }
        else
        {
            WindowRows corrected = rows.Of(group => !group.IsAnchor);
            Array.ForEach(corrected.Parts, part => Enter(part.Group, rows.Window));
            corrected.ForEachPiece(AddAlone);
        }

        return _present;
    }

    /// <summary>Gives some groups their new coefficients.</summary>
    public void Solve(IReadOnlyList<CorrectedGroup> present)
    {
        Dictionary<Block, BlockAnalysis> shared = [];
        foreach (CorrectedGroup group in present)
        {
            Block block = Followed(group);
            bool isAlone = block.Members.Count <= 1;
            group.Take(
                isAlone ? Solve(block)
                : shared.TryGetValue(block, out var known) ? known
                : shared[block] = Solve(block));
            bool isFree = settings is { Memory: null, UsesNeighbours: false } && group.Constraint is null;
            group.IsInterpolating = isFree && block.Data.Count < group.Coefficients.Length + 0.5;
        }
    }

    /// <summary>
    /// Finds how much of a bias that the background has everywhere would now be in each group's correction.
    /// </summary>
    public void MeasureAnchoring()
    {
        Dictionary<Block, double[]> responses = [];
        foreach (GroupPlace place in sums.Places)
        {
            CorrectedGroup group = groups.Named(place.Name);
            NormalEquations data = place.Sums.Data;
            if (settings.BackgroundError is not null)
            {
                double[] response = responses.GetValueOrDefault(place.Sums)
                    ?? (responses[place.Sums] = data.ResponseToUniformBias());
                group.ModelBiasShare = Spans.Dot(place.TypicalPredictors(), response.AsSpan(place.First));
            }
            else if (_table.IsFromReference || settings.Matchups is not null)
            {
                group.ModelBiasShare = data.Informs(place.First) ? 0 : double.NaN;
            }
        }
    }

    /// <summary>Counts a departure towards its group's typical predictors, and towards its constraint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Visit(CorrectedGroup group, ReadOnlySpan<double> predictors, double variance)
    {
        GroupPlace place = group.Place!;
        double weight = group.Share / variance;
        for (int k = 0; k < predictors.Length; k++)
        {
            place.PredictorSums[k] += weight * predictors[k];
        }

        group.AddConstraint(place.Sums.Penalty, place.First, predictors, variance, group.Share);
    }

    /// <summary>Ages a group's sums to a window, unless it is there already.</summary>
    private void Enter(CorrectedGroup group, long window)
    {
        if (group.Window == window)
        {
            return;
        }

        GroupPlace place = group.Place!;
        FollowJump(group);
        FollowBreak(group, window);
        Fading fading = groups.FadingOf(place.Sums);
        place.Sums.Age(window, fading);
        Spans.Scale(place.PredictorSums, fading.Retention(place.Sums.Window - place.Window, place.Sums.Data.Count));
        place.Window = place.Sums.Window;
        group.Window = window;
        group.Share =
            window < Math.Max(place.JumpWindow, place.BreakWindow) ? 0 : fading.Retention(place.Window - window);
        _present.Add(group);
    }

    /// <summary>
    /// Follows a jump for good. Only whole windows may decide that, or a run would depend on where it was split. With
    /// neighbours the open window is summed anew by the next run, so it may.
    /// </summary>
    private void FollowJump(CorrectedGroup group)
    {
        GroupPlace place = group.Place!;
        ChangeWatch? watch = settings.UsesNeighbours ? group.History?.WatchAhead() : group.History?.Watch;
        if (settings.Memory is not null || watch is null || JumpFollower.Pending(watch, place) is not { } jump)
        {
            return;
        }

        place.JumpWindow = jump.Window;
        if (settings.UsesNeighbours)
        {
            JumpFollower.Loosen(place);
        }
        else
        {
            JumpFollower.Replace(place.Sums, watch.Since(jump.Window), ReferenceOf(group));
        }
    }

    /// <summary>Starts the level afresh at a break, from two rows' worth of what the screen saw.</summary>
    private void FollowBreak(CorrectedGroup group, long window)
    {
        GroupPlace place = group.Place!;
        if (group.Break is var (known, mean, sd)
            && settings.Memory is null
            && window > place.BreakWindow
            && window >= place.Window)
        {
            place.BreakWindow = window;
            if (settings.UsesNeighbours)
            {
                JumpFollower.Loosen(place);
            }
            else
            {
                double[] typical = place.TypicalPredictors();
                JumpFollower.Replace(place.Sums, Tally.Of(weight: 2, Spans.Dot(known, typical) + mean, sd), typical);
            }
        }

        group.Break = null;
    }

    /// <summary>A group's sums, or a copy that has followed a jump which only the open window shows.</summary>
    private Block Followed(CorrectedGroup group)
    {
        Block block = group.Place!.Sums;
        ChangeWatch? watch = settings is { Memory: null, UsesNeighbours: false } ? group.History?.WatchAhead() : null;
        if (watch is not null && JumpFollower.Pending(watch, group.Place) is { } jump)
        {
            block = block.Copy();
            JumpFollower.Replace(block, watch.Since(jump.Window), ReferenceOf(group));
        }

        return block;
    }

    private static double[] ReferenceOf(CorrectedGroup group) => group.History!.Reference is { Length: > 0 } reference
        ? [.. reference.Zip(group.Place!.Origin, (value, origin) => double.IsNaN(origin) ? 0 : value - origin)]
        : group.Place!.TypicalPredictors();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAlone(CorrectedGroup group, ReadOnlySpan<int> rows)
    {
        Span<double> departures = stackalloc double[rows.Length];
        _table.Values.Gather(rows, departures);
        var (data, first) = (group.Place!.Sums.Data, group.Place.First);
        for (int i = 0; i < rows.Length; i++)
        {
            ReadOnlySpan<double> predictors = group.Evaluate(rows[i]);
            double variance = groups.Variance(rows[i]);
            Visit(group, predictors, variance);
            data.Add(first, predictors, departures[i], 1 / variance, group.Share);
        }
    }

    private void AddWithNeighbours(ReadOnlySpan<int> rows, long window, bool isLast)
    {
        List<WindowRow> together = [];
        if (open is [var first, ..] && settings.WindowOf(first.Time) == window)
        {
            together = open;
            open = [];
        }

        foreach (int row in rows)
        {
            CorrectedGroup group = groups.Of(row);
            double[] predictors = group.IsAnchor ? [] : [.. group.Evaluate(row)];
            together.Add(
                new(
                    _table.Times[row],
                    group.Name,
                    _table.Values[row],
                    groups.Variance(row),
                    groups.Levels.PlaceOf(row),
                    predictors));
        }

        if (isLast)
        {
            _closed = sums.Snapshot();
            open = together;
        }

        foreach (WindowRow row in together.Where(row => !row.IsAnchor))
        {
            CorrectedGroup group = groups.Named(row.Group);
            Enter(group, window);
            Visit(group, row.Predictors, row.Variance);
        }

        new Neighbours(settings, _table.Domain!, groups).Add(together, window);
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
                $"The sums overflowed in the window from {settings.StartOf(block.Window):u}: a departure, a predictor or a constraint is far too large.");
        }

        // Stated errors leave things out, so they are only a lower bound. With none, the scatter is all there is.
        return new(coefficients, covariance, groups.IsWeighted ? double.MaxNumber(1, scatter) : scatter);
    }
}
