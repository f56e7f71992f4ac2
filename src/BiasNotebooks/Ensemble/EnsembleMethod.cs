using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Ensemble;

/// <summary>
/// The serial ensemble adjustment Kalman filter, whose state may be augmented with observation-bias and model-bias
/// parameters (Lorente-Plazas and Hacker 2017). The default is bias-blind, with no localization or inflation.
/// </summary>
/// <param name="Members">The size of the ensemble.</param>
public sealed record EnsembleMethod(int Members) : IMethod
{
    /// <summary>The size of the ensemble, at least 2.</summary>
    public int Members { get; init => field = Require.AtLeast(value, 2); } = Require.AtLeast(Members, 2);

    /// <summary>The Gaspari–Cohn half-width, in the units of the model's domain. Infinity is no localization.</summary>
    public double HalfWidth { get; init => field = double.IsPositiveInfinity(value) ? value : Require.Positive(value); } = double.PositiveInfinity;

    /// <summary>The inflation of the prior, which treats the state and the parameters alike.</summary>
    public Inflation Inflation { get; init; } = new();

    /// <summary>A factor on the variance after each analysis.</summary>
    public double PosteriorInflation { get; init => field = Require.Positive(value); } = 1;

    /// <summary>Whether to mix the members at random after each analysis, keeping their mean and covariance. It stops outliers from forming.</summary>
    public bool Rotate { get; init; }

    /// <summary>Whether the state is augmented with the coefficients of the network's bias models, the paper's β_O.</summary>
    public bool EstimateObservationBias { get; init; }

    /// <summary>After each analysis, a coefficient whose variance is below this is spread out to reach it.</summary>
    public double ObservationBiasVarianceFloor { get; init => field = Require.NonNegative(value); }

    /// <summary>Whether the state is augmented with model-bias parameters, the paper's β_M. Each member's forecast uses its own.</summary>
    public bool EstimateModelBias { get; init; }

    /// <summary>The variance of each model-bias parameter in the first ensemble. Its mean is zero.</summary>
    public double ModelBiasVariance { get; init => field = Require.Positive(value); } = 1;

    /// <summary>After each analysis, a model-bias parameter whose variance is below this is spread out to reach it.</summary>
    public double ModelBiasVarianceFloor { get; init => field = Require.NonNegative(value); }

    /// <summary>The field that each model-bias parameter multiplies. The default is one parameter, added to every variable's tendency.</summary>
    public IReadOnlyList<double[]>? ModelBiasPatterns { get; init; }

    /// <summary>States, such as a climatology, of which the first <see cref="Members"/> are the first ensemble. The default is a draw from the experiment's initial error.</summary>
    public IReadOnlyList<double[]>? InitialEnsemble { get; init; }

    /// <inheritdoc/>
    public IAssimilation Start(AssimilationSetup setup)
    {
        setup.Validate();
        Validate(setup.Model.Size + setup.Network.CoefficientCount);
        return new EnsembleAssimilation(this, setup);
    }

    /// <summary>One analysis of an ensemble, with no forecast. The arguments are left as they are.</summary>
    /// <param name="prior">The ensemble, with its inflation and bias coefficients if it has them.</param>
    /// <param name="domain">Where the variables lie.</param>
    /// <param name="observations">The observations, in the order of assimilation.</param>
    /// <param name="equivalents">
    /// Each member's h(x), in place of the sites' stencils. As these were made before inflation, each is inflated by the mean λ around its site.
    /// </param>
    public EnsembleState Analyse(EnsembleState prior, Domain domain, ObservationSet observations, IReadOnlyList<double[]>? equivalents = null)
    {
        if (EstimateModelBias || Rotate)
        {
            throw new ArgumentException("EstimateModelBias and Rotate need a cycling run, and cannot be used in one analysis.");
        }

        if (observations.Any(o => o.Site.Lag > 0))
        {
            throw new ArgumentException("observations has a Lag, but one analysis has no window. Give h(x) at each one's own time as equivalents, with no lag.");
        }

        int coefficients = EstimateObservationBias ? observations.Network.CoefficientCount : 0;
        Validate(domain.Size + coefficients + observations.Count);
        double[][] members = CopyOf(prior.Members, domain.Size, nameof(prior.Members));
        double[][] beta = CopyOf(prior.Coefficients ?? [.. members.Select(_ => Array.Empty<double>())], coefficients, nameof(prior.Coefficients));
        var filter = new SerialFilter(this, domain, coefficients, 0);
        prior.RestoreInflation(filter);
        filter.Rows.Load(0, members);
        filter.Rows.Load(domain.Size, beta);

        var bias = BiasOperator.At(observations, filter.Rows.Means[..domain.Size], EstimateObservationBias);
        var rows = new EnsembleRows(observations.Count, Members);
        if (equivalents is not null)
        {
            rows.Load(0, CopyOf(equivalents, observations.Count, nameof(equivalents)));
        }

        EnsembleAssimilation.InflateAndObserve(filter, members, observations, bias, rows, equivalents is null ? 0 : observations.Count);
        filter.Assimilate(observations, rows, bias, RandomStreams.For(seed: 0));
        filter.Rows.Store(0, members);
        filter.Rows.Store(domain.Size, beta);
        return new(members) { Coefficients = coefficients > 0 ? beta : null, InflationMeans = filter.InflationMeans, InflationSds = filter.InflationSds };
    }

    /// <summary>A checked copy of one array for each member.</summary>
    internal double[][] CopyOf(IReadOnlyList<double[]> members, int size, string name)
    {
        Require.Length(members.Count, Members, name, "the method's number of members");
        for (int m = 0; m < Members; m++)
        {
            Require.Length(members[m].Length, size, $"{name}[{m}]", "the system");
            Require.AllFinite(members[m], $"{name}[{m}]");
        }

        return [.. members.Select(member => member.ToArray())];
    }

    private void Validate(int rows)
    {
        const double MostValues = 1e8;
        Inflation.Validate();
        if ((double)rows * Members > MostValues)
        {
            throw Require.Error($"{Members} members of {rows} values each exceed the limit of {MostValues:G1} numbers in an ensemble.");
        }
    }
}
