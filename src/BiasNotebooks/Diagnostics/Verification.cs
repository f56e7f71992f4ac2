using System.Numerics;
using System.Runtime.CompilerServices;
using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Diagnostics;

/// <summary>What really happened in a cycle: the state at its end, the model's bias and each observation's.</summary>
internal readonly record struct TrueCycle(
    int Cycle, double Time, double[] State, double[]? ModelBias, double[] Biases, double LostRmse);

/// <summary>Compares a method's estimates with the truth.</summary>
internal static class Verification
{
    public static CycleRecord Score(CycleEstimate estimate, ObservationSet observations, in TrueCycle actual)
    {
        var prior = FieldError.Between(estimate.Prior, actual.State);
        var analysis = FieldError.Between(estimate.Analysis, actual.State);
        var (spread, ranks) = ScoreEnsemble(estimate, actual.State);
        var groups = new GroupRecord[observations.Layout.Members.Length];
        for (int g = 0; g < groups.Length; g++)
        {
            groups[g] = ScoreGroup(g, estimate, observations, actual.Biases);
        }

        var checksums = observations.Checksums();
        bool knowsModelBias = estimate.ModelBias.Length > 0 && actual.ModelBias is { Length: > 0 };
        var record = new CycleRecord
        {
            Cycle = actual.Cycle,
            Time = actual.Time,
            LostRmse = actual.LostRmse,
            PriorRmse = prior.Rmse,
            PriorBias = prior.Bias,
            PriorSpread = spread,
            Ranks = ranks,
            Inflation = estimate.Inflation,
            PriorMean = Spans.Mean(estimate.Prior),
            AnalysisRmse = analysis.Rmse,
            AnalysisBias = analysis.Bias,
            Coefficients = estimate.Coefficients,
            ObservationBiasRmse = CorrectionRmse(estimate.Corrections, actual.Biases, observations),
            ModelBias = Spans.Mean(estimate.ModelBias),
            ModelBiasCoefficients = estimate.ModelBiasCoefficients,
            ModelBiasRmse = knowsModelBias ? FieldError.Between(estimate.ModelBias, actual.ModelBias).Rmse : double.NaN,
            ObservationChecksum = checksums.All,
            AnchorChecksum = checksums.Anchors,
            Iterations = estimate.Iterations,
            Converged = estimate.Converged,
            Groups = groups,
        };
        bool areBiasesFinite = Spans.AreFinite(estimate.Coefficients) && Spans.AreFinite(estimate.ModelBias);
        if (!double.IsFinite(record.PriorRmse + record.AnalysisRmse) || !areBiasesFinite)
        {
            throw new AssimilationException("the estimate overflowed");
        }

        return record;
    }

    /// <summary>Spreads one group's departures over the variables that they depend on, by their weights.</summary>
    public static double[] DepartureMap(int group, CycleEstimate estimate, ObservationSet observations)
    {
        double[] sums = new double[estimate.Prior.Length], totals = new double[sums.Length];
        bool IsUsed(int i) => i < estimate.PriorDepartures.Length && !estimate.Rejected.ElementAtOrDefault(i);
        foreach (int i in observations.PositionsOf(group).Where(IsUsed))
        {
            Stencil stencil = observations[i].Site.Stencil;
            for (int k = 0; k < stencil.Indices.Length; k++)
            {
                double weight = Math.Abs(stencil.Weights[k]);
                sums[stencil.Indices[k]] += weight * estimate.PriorDepartures[i];
                totals[stencil.Indices[k]] += weight;
            }
        }

        return [.. sums.Zip(totals, (sum, total) => sum / total)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Spread, int[] Ranks) ScoreEnsemble(CycleEstimate estimate, double[] truth)
    {
        int members = estimate.PriorMembers.Count;
        if (members == 0)
        {
            return (double.NaN, []);
        }

        var anomaly = new double[truth.Length];
        var below = new long[truth.Length];
        double squares = 0;
        foreach (double[] member in estimate.PriorMembers)
        {
            Spans.Subtract(member, estimate.Prior, anomaly);
            squares += Spans.Dot(anomaly, anomaly);
            CountBelow(member, truth, below);
        }

        var ranks = new int[members + 1];
        foreach (long rank in below)
        {
            ranks[rank]++;
        }

        return (Math.Sqrt(squares / (members - 1) / truth.Length), ranks);
    }

    private static void CountBelow(double[] member, double[] truth, long[] counts)
    {
        int i = 0;
        for (; i <= counts.Length - Vector<long>.Count; i += Vector<long>.Count)
        {
            // A comparison that holds gives −1.
            (new Vector<long>(counts, i) - Vector.LessThan(new Vector<double>(member, i), new(truth, i))).CopyTo(counts, i);
        }

        for (; i < counts.Length; i++)
        {
            counts[i] += member[i] < truth[i] ? 1 : 0;
        }
    }

    private static double CorrectionRmse(double[] corrections, double[] trueBiases, ObservationSet observations)
    {
        double sum = 0, count = 0;
        for (int i = 0; i < corrections.Length; i++)
        {
            if (observations.GroupOf(i).BiasModel is not null)
            {
                sum += (corrections[i] - trueBiases[i]) * (corrections[i] - trueBiases[i]);
                count++;
            }
        }

        return Math.Sqrt(sum / count);
    }

    private static GroupRecord ScoreGroup(int g, CycleEstimate estimate, ObservationSet observations, double[] trueBiases)
    {
        ObservationGroup group = observations.Network.Groups[g];
        int[] all = observations.PositionsOf(g);
        int[] used = estimate.Rejected.AsSpan().Contains(true) ? Unless(estimate.Rejected, all) : all;
        var (prior, analysis) = (Moments(estimate.PriorDepartures, used), Moments(estimate.AnalysisDepartures, used));
        var (correction, trueBias) = (Moments(estimate.Corrections, used).Mean, Moments(trueBiases, used).Mean);
        return new(group.Name, all.Length, prior.Mean, prior.Rms, analysis.Mean, analysis.Rms, correction, trueBias)
        {
            Rejected = double.IsFinite(group.BackgroundCheck) ? all.Length - used.Length : null,
        };
    }

    private static int[] Unless(bool[] rejected, int[] positions) => Array.FindAll(positions, i => !rejected[i]);

    /// <summary>NaN where a method gives no values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Mean, double Rms) Moments(double[] values, int[] positions)
    {
        double sum = 0, squares = 0;
        int n = 0;
        for (; n < positions.Length && positions[n] < values.Length; n++)
        {
            double value = values[positions[n]];
            sum += value;
            squares += value * value;
        }

        return (sum / n, Math.Sqrt(squares / n));
    }
}
