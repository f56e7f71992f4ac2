namespace BiasNotebooks.Ensemble;

/// <summary>An ensemble between analyses, with all that the next analysis needs.</summary>
/// <param name="Members">The state of each member.</param>
public sealed record EnsembleState(IReadOnlyList<double[]> Members)
{
    /// <summary>Each member's observation-bias coefficients, where they are estimated.</summary>
    public IReadOnlyList<double[]>? Coefficients { get; init; }

    /// <summary>The inflation λ of each variable, and then of each coefficient. The default is the method's first value.</summary>
    public double[]? InflationMeans { get; init; }

    /// <summary>The standard deviation of each λ. The default is the method's first value.</summary>
    public double[]? InflationSds { get; init; }

    internal void RestoreInflation(SerialFilter filter)
    {
        Restore(InflationMeans, filter.InflationMeans, nameof(InflationMeans), (value, name) => Require.Positive(value, name));
        Restore(InflationSds, filter.InflationSds, nameof(InflationSds), (value, name) => Require.NonNegative(value, name));

        static void Restore(double[]? from, double[] to, string name, Func<double, string, double> check)
        {
            Require.Length((from ?? to).Length, to.Length, name, "the ensemble");
            for (int i = 0; i < from?.Length; i++)
            {
                to[i] = check(from[i], $"{name}[{i}]");
            }
        }
    }
}
