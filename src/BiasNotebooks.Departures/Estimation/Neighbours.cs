using BiasNotebooks.Ensemble;
using BiasNotebooks.Geometry;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Correction;

/// <summary>What the departures of one window say about β when their neighbours are taken into account.</summary>
internal sealed class Neighbours(DepartureCorrection settings, Domain domain, CorrectedGroups groups)
{
    public const int MostRows = 50_000, MostPairs = 5_000_000, MostCoefficients = 100;
    private const int MostIterations = 5000;
    private const double Tolerance = 1e-12;

    /// <summary>
    /// Adds a window's rows to their groups' sums. A passive group meets the anchors alone, and changes nothing for the
    /// others.
    /// </summary>
    public void Add(List<WindowRow> rows, long window)
    {
        bool IsPassive(WindowRow row) => !row.IsAnchor && groups.Named(row.Group).IsPassive;
        AddParty(rows.FindAll(row => !IsPassive(row)), window);
        ILookup<double, WindowRow> anchors = rows.Where(row => row.IsAnchor).ToLookup(row => row.Location.Z);
        foreach (IGrouping<string, WindowRow> passive in rows.Where(IsPassive).GroupBy(row => row.Group))
        {
            IEnumerable<double> levels = passive.Select(row => row.Location.Z).Distinct();
            AddParty([.. passive, .. levels.SelectMany(level => anchors[level])], window);
        }
    }

    private void AddParty(List<WindowRow> rows, long window)
    {
        if (settings.Matchups is { } limits)
        {
            rows = AddMatchups(rows, limits, settings.BackgroundError);
        }

        if (settings.BackgroundError is not { } background)
        {
            return;
        }

        foreach (List<WindowRow> coupled in Coupled(rows, background))
        {
            GroupPlace[] places =
            [
                .. coupled
                    .Where(row => !row.IsAnchor)
                    .Select(row => row.Group)
                    .Distinct()
                    .Select(name => groups.Named(name).Place!),
            ];
            if (places.Length > 0)
            {
                Block block = places.Aggregate(places[0].Sums, (joined, place) =>
                    CoefficientSums.Join(joined, place.Sums, groups.FadingOf(joined)));
                AddCorrelated(coupled, background, block.Data, groups.FadingOf(block).Retention(block.Window - window));
            }
        }
    }

    /// <summary>Splits rows into sets that share neither a background error nor a block, by union and find.</summary>
    private IEnumerable<List<WindowRow>> Coupled(List<WindowRow> rows, BackgroundError background)
    {
        int[] parents = [.. Enumerable.Range(0, rows.Count)];
        int Root(int row)
        {
            while (parents[row] != row)
            {
                row = parents[row] = parents[parents[row]];
            }

            return row;
        }

        var index = new LevelIndex(domain, [.. rows.Select(row => row.Location)], 2 * background.HalfWidth);
        List<(int Index, double Distance)> near = [];
        Dictionary<Block, int> firstOfBlock = [];
        Dictionary<double, int> pairsAtLevel = [];
        foreach (var (i, row) in rows.Index())
        {
            index.Find(row.Location, near, first: i + 1);
            CheckPairs(
                pairsAtLevel[row.Location.Z] = pairsAtLevel.GetValueOrDefault(row.Location.Z) + near.Count,
                rows);
            if (!row.IsAnchor && groups.Named(row.Group).Place!.Sums is var block && !firstOfBlock.TryAdd(block, i))
            {
                near.Add((firstOfBlock[block], 0));
            }

            foreach (var (j, _) in near)
            {
                parents[Root(j)] = Root(i);
            }
        }

        return Enumerable.Range(0, rows.Count).GroupBy(Root, i => rows[i]).Select(set => set.ToList());
    }

    /// <summary>
    /// Pairs observations with anchors, adds each pair's difference to its group's sums, and returns the rows that are
    /// left.
    /// </summary>
    private List<WindowRow> AddMatchups(List<WindowRow> rows, MatchupLimits limits, BackgroundError? background)
    {
        ILookup<bool, Sighting> byAnchor = rows.Index().ToLookup(
            row => row.Item.IsAnchor,
            row => new Sighting(row.Index, row.Item.Location, row.Item.Time.Ticks));
        var search = new MatchupSearch(domain, byAnchor[true], limits.Distance, limits.Time?.Ticks ?? long.MaxValue);
        List<NearPair> candidates = [];
        foreach (Sighting biased in byAnchor[false])
        {
            candidates.AddRange(search.PairsOf(biased));
            CheckPairs(candidates.Count, rows);
        }

        var used = new bool[rows.Count];
        foreach (var (i, j, distance, _) in MatchupSearch.ClosestFirst(candidates, pair => pair, used))
        {
            CorrectedGroup group = groups.Named(rows[i].Group);
            double mismatch = background is null
                ? 0
                : 2 * background.Sd * background.Sd * (1 - Localization.GaspariCohn(distance, background.HalfWidth));
            double variance = rows[i].Variance + rows[j].Variance + mismatch;
            group.Place!.Sums.Data.Add(
                group.Place.First,
                rows[i].Predictors,
                rows[i].Value - rows[j].Value,
                1 / variance,
                group.Share);
        }

        return [.. rows.Where((_, i) => !used[i])];
    }

    /// <summary>
    /// Adds CᵀS⁻¹C and CᵀS⁻¹d to the sums, where S = H B_x Hᵀ + R covers every row and the anchors' rows of C are zero.
    /// By the Woodbury identity, the minimum is then that of Francis et al., Eq. A11–A12. S is only ever multiplied by
    /// a vector.
    /// </summary>
    private void AddCorrelated(List<WindowRow> rows, BackgroundError background, NormalEquations sums, double share)
    {
        // In units of each departure's own sd, S has a unit diagonal, and needs no other preconditioner.
        int size = sums.Vector.Length;
        double[] scale = [.. rows.Select(row => 1 / Math.Sqrt(row.Variance + (background.Sd * background.Sd)))],
            ones = [.. rows.Select(_ => 1.0)];
        double[] departures = [.. rows.Select((row, i) => row.Value * scale[i])];
        SparseRows above = Correlations(rows, background, scale), predictors = new(rows.Count);
        foreach (var (i, row) in rows.Index())
        {
            for (int k = 0; k < row.Predictors.Length; k++)
            {
                predictors.Add(groups.Named(row.Group).Place!.First + k, row.Predictors[k] * scale[i]);
            }

            predictors.EndRow();
        }

        void Multiply(ReadOnlySpan<double> x, Span<double> product)
        {
            Pulse.Beat();
            x.CopyTo(product);
            above.MultiplyAdd(x, product);
            above.TransposeMultiplyAdd(x, product);
        }

        double[] Solve(double[] right)
        {
            double target = Tolerance * ConjugateGradients.Length(right);
            var (solved, residual, _) = new ConjugateGradients(right.Length, Multiply).Solve(right, ones, target, MostIterations);
            Require.That(
                !(residual > target),
                $"The window with {rows[0].Time:u} could not be solved in {MostIterations} iterations: the observation errors are too small beside the background's.");
            return solved;
        }

        for (int k = 0; k < size; k++)
        {
            double[] unit = new double[size], column = new double[rows.Count];
            unit[k] = 1;
            predictors.MultiplyAdd(unit, column);
            double[] solved = Solve(column);
            Spans.Scale(solved, share);
            predictors.TransposeMultiplyAdd(solved, sums.Matrix.AsSpan(k * size, size));
            sums.Vector[k] += Spans.Dot(solved, departures);
            sums.Uniform[k] += Spans.Dot(solved, scale);
        }

        sums.Squares += share * Spans.Dot(Solve([.. departures]), departures);
        sums.Count += share * rows.Count;
    }

    private static void CheckPairs(int pairs, List<WindowRow> rows)
    {
        if (pairs > MostPairs)
        {
            throw Require.Error(
                $"The window with {rows[0].Time:u} has more than {MostPairs:N0} pairs of neighbours, which is the limit. Thin the observations, or shorten the window or the distance.");
        }
    }

    /// <summary>The scaled H B_x Hᵀ above its diagonal: an entry for each pair of neighbours.</summary>
    private SparseRows Correlations(List<WindowRow> rows, BackgroundError background, double[] scale)
    {
        var index = new LevelIndex(domain, [.. rows.Select(row => row.Location)], 2 * background.HalfWidth);
        var above = new SparseRows(rows.Count);
        List<(int Index, double Distance)> near = [];
        for (int i = 0, pairs = 0; i < rows.Count; i++)
        {
            index.Find(rows[i].Location, near, first: i + 1);
            foreach (var (j, distance) in near)
            {
                above.Add(
                    j,
                    background.Sd
                        * scale[i]
                        * background.Sd
                        * scale[j]
                        * Localization.GaspariCohn(distance, background.HalfWidth));
            }

            pairs += near.Count;
            above.EndRow();
            CheckPairs(pairs, rows);
        }

        return above;
    }
}
