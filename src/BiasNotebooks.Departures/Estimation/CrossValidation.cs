using System.Runtime.CompilerServices;

namespace BiasNotebooks.Correction;

/// <summary>
/// Out-of-sample corrections for the groups that have only one window. Each group's rows are cut, in order of time,
/// into five blocks, and each block is corrected by a fit to the other four. Neighbouring rows are alike, so blocks are
/// a harder test than rows picked at random.
/// </summary>
internal static class CrossValidation
{
    public const int Blocks = 5;

    /// <returns>
    /// The chain's history with those corrections in it. It is not stored, since the next window makes them needless.
    /// </returns>
    public static ChainHistory Complete(
        DepartureCorrection settings,
        CorrectedGroups groups,
        ChainHistory chain,
        RunRows rows,
        GrossErrorScreen screen)
    {
        ILookup<long, CorrectedGroup> lonely = groups
            .All.Where(group =>
                group
                    is { IsAnchor: false, Monitor: { OutOfSample.Count: 0, History: { Windows: [], Open.Count: > 1 } } })
            .ToLookup(group => group.Monitor!.History.Open!.Value.Window);
        if (lonely.Count == 0)
        {
            return chain;
        }

        Dictionary<string, GroupHistory> validated = [];
        foreach (WindowRows passed in rows.ByWindow().Where(each => lonely.Contains(each.Window)).Select(screen.Passed))
        {
            long window = passed.Window;
            GroupHistory[] withoutBins =
                [.. lonely[window].Where(group => group.Monitor!.LeavesBins).Select(group => group.Monitor!.History)];
            foreach (CorrectedGroup group in lonely[window])
            {
                GroupHistory stored = group.Monitor!.History;
                GroupDetails? details = stored.Details is null
                    ? null
                    : new(window) { Coefficients = stored.Details.Coefficients };
                validated[group.Name] = stored with { Open = null, Details = details, IsCrossValidated = true };
                group.Monitor = new GroupMonitor(group, validated[group.Name], groups);
                group.Monitor.Begin(window, known: null);
            }

            WindowRows own = passed.Of(group => group.IsCrossValidated);
            Func<CorrectedGroup, int, double[]?> heldOut =
                settings.UsesNeighbours ? FitsWithNeighbours(settings, groups, passed) : FitsAlone(groups, own);
            foreach (int block in Enumerable.Range(0, Blocks))
            {
                BlockOf(own, block).ForEachPiece((group, piece) => group.Monitor!.Add(piece, heldOut(group, block)));
            }

            lonely[window].ToList().ForEach(group => group.Monitor!.End());
            foreach (GroupHistory stored in withoutBins)
            {
                stored.Details = stored.Details!.WithUncorrectedBinsOf(validated[stored.Name].Details!);
            }
        }

        return chain with { Groups = chain.Groups.ConvertAll(group => validated.GetValueOrDefault(group.Name, group)) };
    }

    /// <returns>A group's coefficients from all but one block. Sums add up, so one pass serves all five fits.</returns>
    private static Func<CorrectedGroup, int, double[]?> FitsAlone(CorrectedGroups groups, WindowRows window)
    {
        var sums = window.Parts.ToDictionary(part => part.Group, part => EmptySums(part.Group.PredictorNames.Length));
        foreach (int block in Enumerable.Range(0, Blocks))
        {
            BlockOf(window, block).ForEachPiece((group, rows) => Add(groups, group, rows, sums[group][block]));
        }

        double[] Without(NormalEquations[] all, NormalEquations block) =>
            all.Where(other => other != block).Aggregate((a, b) => a.Plus(b)).Solve().Coefficients;
        var fits = sums.ToDictionary(
            each => each.Key,
            each => Array.ConvertAll(each.Value, block => Without(each.Value, block)));
        return (group, block) => fits[group][block];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(CorrectedGroups groups, CorrectedGroup group, ReadOnlySpan<int> rows, NormalEquations sums)
    {
        Span<double> departures = stackalloc double[rows.Length];
        groups.Table.Values.Gather(rows, departures);
        for (int i = 0; i < rows.Length; i++)
        {
            ReadOnlySpan<double> predictors = group.Evaluate(rows[i]);
            double variance = groups.Variance(rows[i]);
            sums.Add(0, predictors, departures[i], 1 / variance);
            group.AddConstraint(sums, first: 0, predictors, variance, share: 1);
        }
    }

    private static NormalEquations[] EmptySums(int size) =>
        [.. Enumerable.Range(0, Blocks).Select(_ => new NormalEquations().Grown(size))];

    /// <returns>The same, where all the groups' rows take part, and each fit must be made afresh.</returns>
    private static Func<CorrectedGroup, int, double[]?> FitsWithNeighbours(
        DepartureCorrection settings, CorrectedGroups groups, WindowRows window)
    {
        var fits = new CorrectedGroups[Blocks];
        foreach (int block in Enumerable.Range(0, Blocks))
        {
            Pulse.Beat();
            fits[block] = groups.Afresh();
            WindowRows rest = window.Narrowed(part => part.Rows.Except(RowsOf(part, block)).ToArray(), groups.Table);
            GroupRows Afresh(GroupRows part) => part with { Group = fits[block].Of(part.Rows[0]) };
            WindowRows training = rest with { Parts = Array.ConvertAll(rest.Parts, Afresh) };

            var estimator = new BiasEstimator(settings, fits[block], new CoefficientSums([], []), []);
            estimator.Place(training);
            estimator.Solve(estimator.Add(training, isLast: false));
        }

        return (group, block) => fits[block].Named(group.Name).Fit is { } fit ? group.Centred(fit.Coefficients) : null;
    }

    private static WindowRows BlockOf(WindowRows window, int block) =>
        window with { Parts = Array.ConvertAll(window.Parts, part => part with { Rows = RowsOf(part, block) }) };

    private static ArraySegment<int> RowsOf(GroupRows part, int block)
    {
        int StartOf(int number) => (int)((((long)number * part.Rows.Count) + Blocks - 1) / Blocks);
        return part.Rows[StartOf(block)..StartOf(block + 1)];
    }
}
