using BiasNotebooks.Covariances;

namespace BiasNotebooks.Variational;

/// <summary>
/// A cost function over (x, β, η): a Gaussian prior on each of them that has a covariance, plus a list of terms.
/// An unknown with no covariance stays at its background. The priors are met by the change of variable
/// v = vᵇ + L χ, which turns them into ½|χ|² and never needs the inverse of a covariance.
/// </summary>
/// <param name="Background">The background values (xᵇ, βᵇ, ηᵇ).</param>
public sealed record CostFunction(Unknowns Background)
{
    private static readonly StatePrior FixedState = new(Covariance: null);
    private static readonly CoefficientPrior FixedCoefficients = new(Covariance: null);
    private static readonly ModelBiasPrior FixedModelBias = new(Covariance: null);

    /// <summary>B_x, for the prior on the state.</summary>
    public Covariance? StateCovariance { get => OnState.Covariance; init => OnState = new(value); }

    /// <summary>B_β, for the prior on the observation-bias coefficients.</summary>
    public Covariance? CoefficientCovariance { get => OnCoefficients.Covariance; init => OnCoefficients = new(value); }

    /// <summary>Q, for the prior on the model bias.</summary>
    public Covariance? ModelBiasCovariance { get => OnModelBias.Covariance; init => OnModelBias = new(value); }

    /// <summary>The terms other than the priors.</summary>
    public IReadOnlyList<CostTerm> Terms { get; init; } = [];

    internal StatePrior OnState { get; private init; } = FixedState;

    internal CoefficientPrior OnCoefficients { get; private init; } = FixedCoefficients;

    internal ModelBiasPrior OnModelBias { get; private init; } = FixedModelBias;

    /// <summary>The length of the control vector χ, which holds the three priors' in turn.</summary>
    internal int ControlSize => OnState.Rank + OnCoefficients.Rank + OnModelBias.Rank;

    /// <summary>The cost function with one more term.</summary>
    public static CostFunction operator +(CostFunction cost, CostTerm term) =>
        cost with { Terms = [.. cost.Terms, term] };

    /// <summary>Finds the minimum without forming a matrix.</summary>
    /// <exception cref="AssimilationException">It did not converge, and the settings do not allow that.</exception>
    public Minimum Minimise(Minimiser? minimiser = null) => Minimise(minimiser ?? new(), new QuadraticModel(this));

    /// <summary>The same, in the arrays of a model that fits it.</summary>
    internal Minimum Minimise(Minimiser minimiser, QuadraticModel model)
    {
        OnState.Check(Background);
        OnCoefficients.Check(Background);
        OnModelBias.Check(Background);

        return minimiser.Minimise(this, model);
    }

    /// <summary>Writes L χ to <paramref name="increment"/>.</summary>
    internal void ApplyRoot(ReadOnlySpan<double> control, Unknowns increment)
    {
        int first = OnState.Rank, second = first + OnCoefficients.Rank;
        increment.Clear();
        StateCovariance?.ApplyRoot(control[..first], increment.State);
        CoefficientCovariance?.ApplyRoot(control[first..second], increment.Coefficients);
        ModelBiasCovariance?.ApplyRoot(control[second..], increment.ModelBias);
    }

    /// <summary>Writes Lᵀ g to <paramref name="control"/>.</summary>
    internal void ApplyRootTranspose(Unknowns gradient, Span<double> control)
    {
        int first = OnState.Rank, second = first + OnCoefficients.Rank;
        control.Clear();
        StateCovariance?.ApplyRootTranspose(gradient.State, control[..first]);
        CoefficientCovariance?.ApplyRootTranspose(gradient.Coefficients, control[first..second]);
        ModelBiasCovariance?.ApplyRootTranspose(gradient.ModelBias, control[second..]);
    }

    /// <summary>The point vᵇ + L χ.</summary>
    internal Unknowns At(ReadOnlySpan<double> control)
    {
        Unknowns point = Background.Zeros();
        ApplyRoot(control, point);
        Spans.AddScaled(point.State, 1, Background.State);
        Spans.AddScaled(point.Coefficients, 1, Background.Coefficients);
        Spans.AddScaled(point.ModelBias, 1, Background.ModelBias);
        return point;
    }
}

/// <summary>The minimum of a cost function, and how it was reached.</summary>
/// <param name="Analysis">The values of x, β and η there.</param>
/// <param name="Cost">
/// The cost there. After a nonlinear minimisation that was cut short, it is that of the last linearisation.
/// </param>
/// <param name="Iterations">The conjugate-gradient iterations, over all outer loops.</param>
/// <param name="GradientReduction">The length of the last gradient over that of the first.</param>
/// <param name="Converged">Whether the reduction met the tolerance.</param>
public sealed record Minimum(Unknowns Analysis, double Cost, int Iterations, double GradientReduction, bool Converged);
