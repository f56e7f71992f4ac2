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
    /// <summary>B_x, for the prior on the state.</summary>
    public Covariance? StateCovariance { get; init; }

    /// <summary>B_β, for the prior on the observation-bias coefficients.</summary>
    public Covariance? CoefficientCovariance { get; init; }

    /// <summary>Q, for the prior on the model bias.</summary>
    public Covariance? ModelBiasCovariance { get; init; }

    /// <summary>The terms other than the priors.</summary>
    public IReadOnlyList<CostTerm> Terms { get; init; } = [];

    /// <summary>The length of the control vector χ.</summary>
    internal int ControlSize => Enumerable.Range(0, Unknowns.Parts).Sum(RankOf);

    /// <summary>The cost function with one more term.</summary>
    public static CostFunction operator +(CostFunction cost, CostTerm term) =>
        cost with { Terms = [.. cost.Terms, term] };

    /// <summary>Finds the minimum without forming a matrix.</summary>
    /// <exception cref="AssimilationException">It did not converge, and the settings do not allow that.</exception>
    public Minimum Minimise(Minimiser? minimiser = null)
    {
        ReadOnlySpan<string> names =
            [nameof(Unknowns.State), nameof(Unknowns.Coefficients), nameof(Unknowns.ModelBias)];
        for (int part = 0; part < Unknowns.Parts; part++)
        {
            Require.AllFinite(Background[part], names[part]);
            if (CovarianceOf(part) is { } covariance)
            {
                Require.Length(Background[part].Length, covariance.Size, names[part], "its covariance");
            }
        }

        return (minimiser ?? new()).Minimise(this);
    }

    /// <summary>Writes L χ to <paramref name="increment"/>.</summary>
    internal void ApplyRoot(ReadOnlySpan<double> control, Unknowns increment)
    {
        increment.Clear();
        for (int part = 0; part < Unknowns.Parts; part++)
        {
            CovarianceOf(part)?.ApplyRoot(control[..RankOf(part)], increment[part]);
            control = control[RankOf(part)..];
        }
    }

    /// <summary>Writes Lᵀ g to <paramref name="control"/>.</summary>
    internal void ApplyRootTranspose(Unknowns gradient, Span<double> control)
    {
        control.Clear();
        for (int part = 0; part < Unknowns.Parts; part++)
        {
            CovarianceOf(part)?.ApplyRootTranspose(gradient[part], control[..RankOf(part)]);
            control = control[RankOf(part)..];
        }
    }

    /// <summary>The point vᵇ + L χ.</summary>
    internal Unknowns At(ReadOnlySpan<double> control)
    {
        Unknowns point = Background.Zeros();
        ApplyRoot(control, point);
        for (int part = 0; part < Unknowns.Parts; part++)
        {
            Spans.AddScaled(point[part], 1, Background[part]);
        }

        return point;
    }

    private int RankOf(int part) => CovarianceOf(part)?.Rank ?? 0;

    private Covariance? CovarianceOf(int part) => part switch
    {
        0 => StateCovariance,
        1 => CoefficientCovariance,
        _ => ModelBiasCovariance,
    };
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
