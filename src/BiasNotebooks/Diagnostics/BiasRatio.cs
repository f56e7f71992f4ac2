using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Diagnostics;

/// <summary>The size of a systematic error beside the random one, measured over realisations.</summary>
public static class BiasRatio
{
    /// <summary>|mean − truth| / sd of some samples (Francis et al., Eq. 59), with its standard error for normal samples.</summary>
    public static Estimate Of(IEnumerable<double> samples, double truth)
    {
        double[] values = [.. samples];
        double ratio = Math.Abs(values.Mean() - truth) / values.StandardDeviation();
        return new(ratio, Math.Sqrt((1 + (ratio * ratio / 2)) / Require.AtLeast(values.Length, 2, "The number of samples")));
    }

    /// <summary>
    /// The length of the mean error vector over n times the mean sd (Francis et al., Eq. 62). The divisor is n and not √n,
    /// so this is smaller by √n than the typical ratio of one variable.
    /// </summary>
    public static double OfState(IEnumerable<double[]> samples, double[] truth)
    {
        double[][] states = [.. samples];
        Require.AtLeast(states.Length, 2, "The number of samples");
        Array.ForEach(states, state => Require.Length(state.Length, truth.Length, "A sample", nameof(truth)));
        var moments = truth.Select((value, i) => states.Select(state => state[i] - value).MeanStandardDeviation()).ToArray();
        return Math.Sqrt(moments.Sum(m => m.Mean * m.Mean)) / moments.Sum(m => m.StandardDeviation);
    }
}
