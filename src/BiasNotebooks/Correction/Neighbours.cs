using BiasNotebooks.Ensemble;
using BiasNotebooks.Geometry;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Correction;

/// <summary>What the departures of one window say about β when their neighbours are taken into account.</summary>
internal sealed class Neighbours(Domain domain, Func<string, CorrectedGroup> groupOf, CancellationToken cancellation)
{
    public const int MostRows = 50_000, MostPairs = 5_000_000, MostCoefficients = 100;
    private const int MostIterations = 5000;
    private const double Tolerance = 1e-12;

    /// <summary>
    /// Pairs observations with anchors as <see cref="Observations.MatchupRule"/> does, the closest first and each at most once.
    /// It adds each pair's difference to its group's sums, and returns the rows that are left.
    /// </summary>
    public List<WindowRow> AddMatchups(List<WindowRow> rows, MatchupLimits limits, BackgroundError? background, List<Block> blocks)
    {
        List<(double Distance, long Ticks, int Biased, int Anchor)> candidates = [];
        int[] anchors = [.. Enumerable.Range(0, rows.Count).Where(i => rows[i].Predictors.Length == 0)];
        var index = new NeighbourIndex(domain, anchors.Select(i => Flat(rows[i].Location)), limits.Distance);
        List<(int Index, double Distance)> near = [];
        for (int i = 0; i < rows.Count; i++)
        {
            if (rows[i].Predictors.Length == 0)
            {
                continue;
            }

            index.Find(Flat(rows[i].Location), near);
            foreach (var (k, distance) in near)
            {
                WindowRow anchor = rows[anchors[k]];
                TimeSpan apart = (rows[i].Time - anchor.Time).Duration();
                if (anchor.Location.Z == rows[i].Location.Z && apart <= (limits.Time ?? apart))
                {
                    candidates.Add((distance, apart.Ticks, i, anchors[k]));
                }
            }

            CheckPairs(candidates.Count, rows);
        }

        candidates.Sort();
        var used = new bool[rows.Count];
        foreach (var (distance, _, i, j) in candidates)
        {
            if (!used[i] && !used[j])
            {
                used[i] = used[j] = true;
                CorrectedGroup group = groupOf(rows[i].Group);
                double mismatch = background is null ? 0 : 2 * background.Sd * background.Sd * (1 - Localization.GaspariCohn(distance, background.HalfWidth));
                blocks[group.Place!.Block].Data.Add(group.Place.First, rows[i].Predictors, rows[i].Value - rows[j].Value, 1 / (rows[i].Variance + rows[j].Variance + mismatch));
                group.IsAnchored = true;
            }
        }

        return [.. rows.Where((_, i) => !used[i])];
    }

    /// <summary>
    /// Adds CᵀS⁻¹C and CᵀS⁻¹d to the sums, where S = H B_x Hᵀ + R covers every row and the anchors' rows of C are zero. By the
    /// Woodbury identity, the minimum is then that of Francis et al., Eq. A11–A12. S is only ever multiplied by a vector.
    /// </summary>
    public void AddCorrelated(List<WindowRow> rows, BackgroundError background, NormalEquations sums)
    {
        // In units of each departure's own sd, S has a unit diagonal, and needs no other preconditioner.
        int size = sums.Vector.Length;
        double[] scale = [.. rows.Select(row => 1 / Math.Sqrt(row.Variance + (background.Sd * background.Sd)))], ones = [.. rows.Select(_ => 1.0)];
        double[] departures = [.. rows.Select((row, i) => row.Value * scale[i])];
        SparseRows above = Correlations(rows, background, scale), predictors = new(rows.Count);
        foreach (var (i, row) in rows.Index())
        {
            for (int k = 0; k < row.Predictors.Length; k++)
            {
                predictors.Add(groupOf(row.Group).Place!.First + k, row.Predictors[k] * scale[i]);
            }

            predictors.EndRow();
        }

        void Multiply(ReadOnlySpan<double> x, Span<double> product)
        {
            cancellation.ThrowIfCancellationRequested();
            x.CopyTo(product);
            above.MultiplyAdd(x, product);
            above.TransposeMultiplyAdd(x, product);
        }

        for (int k = 0; k < size; k++)
        {
            double[] unit = new double[size], column = new double[rows.Count];
            unit[k] = 1;
            predictors.MultiplyAdd(unit, column);
            double target = Tolerance * ConjugateGradients.Length(column);
            var (solved, residual, _) = ConjugateGradients.Solve(Multiply, column, ones, target, MostIterations);
            if (residual > target)
            {
                throw Require.Error($"The window with {rows[0].Time:u} could not be solved in {MostIterations} iterations: the observation errors are too small beside the background's.");
            }

            predictors.TransposeMultiplyAdd(solved, sums.Matrix.AsSpan(k * size, size));
            sums.Vector[k] += Spans.Dot(solved, departures);
        }
    }

    /// <summary>A location without its level, which is a label and no distance.</summary>
    public static Location Flat(Location at) => at with { Z = 0 };

    private static void CheckPairs(int pairs, List<WindowRow> rows)
    {
        if (pairs > MostPairs)
        {
            throw Require.Error($"The window with {rows[0].Time:u} has more than {MostPairs:N0} pairs of neighbours, which is the limit. Thin the observations, or shorten the window or the distance.");
        }
    }

    /// <summary>The scaled H B_x Hᵀ above its diagonal: an entry for each pair of neighbours.</summary>
    private SparseRows Correlations(List<WindowRow> rows, BackgroundError background, double[] scale)
    {
        var index = new NeighbourIndex(domain, rows.Select(row => Flat(row.Location)), 2 * background.HalfWidth);
        var above = new SparseRows(rows.Count);
        List<(int Index, double Distance)> near = [];
        for (int i = 0, pairs = 0; i < rows.Count; i++)
        {
            index.Find(Flat(rows[i].Location), near, first: i + 1);
            foreach (var (j, distance) in near)
            {
                if (rows[i].Location.Z == rows[j].Location.Z)
                {
                    above.Add(j, background.Sd * scale[i] * background.Sd * scale[j] * Localization.GaspariCohn(distance, background.HalfWidth));
                    pairs++;
                    if (rows[i].Predictors.Length == 0 != (rows[j].Predictors.Length == 0) && distance <= background.HalfWidth)
                    {
                        groupOf(rows[rows[i].Predictors.Length == 0 ? j : i].Group).IsAnchored = true;
                    }
                }
            }

            above.EndRow();
            CheckPairs(pairs, rows);
        }

        return above;
    }
}
