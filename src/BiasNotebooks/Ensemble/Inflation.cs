namespace BiasNotebooks.Ensemble;

/// <summary>
/// A factor λ on each variable's prior variance. With an <see cref="Sd"/>, each variable has a normal distribution for its λ,
/// which every nearby observation updates (Anderson 2009). The default is no inflation.
/// </summary>
public sealed record Inflation
{
    /// <summary>The first value of λ.</summary>
    public double Mean { get; init => field = Require.Positive(value); } = 1;

    /// <summary>The first standard deviation of λ. At 0, λ does not adapt.</summary>
    public double Sd { get; init => field = Require.NonNegative(value); }

    /// <summary>The floor under that standard deviation, which never grows. Without one it stays at its first value.</summary>
    public double? SdLowerBound { get; init => field = value is { } floor ? Require.NonNegative(floor, nameof(SdLowerBound)) : null; }

    /// <summary>Before each analysis, λ − 1 is multiplied by this.</summary>
    public double Damping { get; init => field = Require.Between(value, 0, 1); } = 1;

    /// <summary>The least value to which λ can adapt.</summary>
    public double LowerBound { get; init => field = Require.Positive(value); } = 1;

    /// <summary>The greatest value to which λ can adapt.</summary>
    public double UpperBound { get; init => field = Require.Positive(value); } = 1e6;

    /// <summary>The same factor on variance, everywhere and always.</summary>
    public static Inflation Fixed(double varianceFactor) => new() { Mean = varianceFactor };

    /// <summary>Adaptive inflation. The defaults are those of Lorente-Plazas and Hacker (2017).</summary>
    public static Inflation Adaptive(double mean = 1.1, double sd = 0.6, double damping = 0.9) => new() { Mean = mean, Sd = sd, Damping = damping };

    internal void Validate()
    {
        if (LowerBound > UpperBound)
        {
            throw Require.Error($"The inflation's LowerBound, {LowerBound}, is above its UpperBound, {UpperBound}.");
        }
    }

    /// <summary>Updates one variable's λ and its sd with one observation.</summary>
    /// <param name="mean">The running λ.</param>
    /// <param name="sd">Its running standard deviation.</param>
    /// <param name="appliedRoot">The root of the λ that was applied to this prior.</param>
    /// <param name="gamma">The localized size of the correlation between the variable and the observation.</param>
    /// <param name="seen">The observation as the inflated prior saw it, before any other was assimilated.</param>
    internal void Update(ref double mean, ref double sd, double appliedRoot, double gamma, in Innovation seen)
    {
        double applied = 1 + (gamma * (appliedRoot - 1)), uninflated = seen.PriorVariance / (applied * applied);
        double root = Math.Sqrt(mean), factor = 1 + (gamma * (root - 1)), expected = (factor * factor * uninflated) + seen.ErrorVariance;

        // Beyond this the likelihood underflows: the departure is too wild to say anything about λ.
        if (seen.Squared > 1490 * expected)
        {
            return;
        }

        // The likelihood is replaced by its tangent, with logarithmic slope g; the posterior's mode then solves a quadratic.
        double g = (seen.Squared - expected) * uninflated * gamma * factor / (2 * expected * expected * root), variance = sd * sd;
        double mode = mean + (2 * g * variance / (1 + Math.Sqrt(1 + (4 * g * g * variance))));
        if (SdLowerBound is { } floor && sd != floor)
        {
            sd = Math.Max(floor, Narrowed(mean, sd, mode, gamma, uninflated, seen));
        }

        mean = Math.Clamp(mode, LowerBound, UpperBound);
    }

    /// <summary>The sd of the normal density that falls, one old sd above the mode, by the same ratio as the exact posterior.</summary>
    private static double Narrowed(double mean, double sd, double mode, double gamma, double uninflated, Innovation seen)
    {
        double Density(double lambda)
        {
            double expected = (Math.Pow(1 + (gamma * (Math.Sqrt(lambda) - 1)), 2) * uninflated) + seen.ErrorVariance;
            return Math.Exp((-seen.Squared / (2 * expected)) - (Math.Pow((lambda - mean) / sd, 2) / 2)) / Math.Sqrt(expected);
        }

        double ratio = Density(mode + sd) / Density(mode);
        return ratio is > 0 and <= 0.99 ? Math.Min(sd, sd / Math.Sqrt(-2 * Math.Log(ratio))) : sd;
    }
}

/// <summary>An observation's squared departure, and the two variances that should explain it.</summary>
internal readonly record struct Innovation(double Squared, double PriorVariance, double ErrorVariance);
