using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>One term ½|r|² of a cost function, where r is a vector of misfits, each divided by its standard deviation.</summary>
public abstract class CostTerm
{
    private protected CostTerm()
    {
    }

    /// <summary>The 3D-Var term ½|y − h(x) − c(β)|² in R⁻¹ (Francis et al., Eq. 2), with predictors from <paramref name="background"/>.</summary>
    /// <remarks>The observations in <paramref name="matchups"/> are left out.</remarks>
    public static CostTerm Observations(ObservationSet observations, double[] background, IEnumerable<Matchup>? matchups = null) =>
        new ObservationTerm(FirstGuess.At(observations, background).Withdraw(matchups ?? []));

    /// <summary>
    /// The 4D-Var term: the model carries x from the start of the window to each observation, with η added to its tendency.
    /// Predictors come from the trajectory of <paramref name="background"/>, and the observations in <paramref name="matchups"/> are left out.
    /// </summary>
    public static CostTerm ObservationsInWindow(ObservationSet observations, IModel model, Window window, Unknowns background, IEnumerable<Matchup>? matchups = null)
    {
        model.Forecast(background.State, 0, background.ModelBias);
        return new ObservationTerm(FirstGuess.Along(observations, model, window, background).Withdraw(matchups ?? []), model.Differentiable("4D-Var"), window);
    }

    /// <summary>The term ½|z − c(β)|² in L⁻¹ for observations of the bias (While, Martin and Lea).</summary>
    public static CostTerm BiasObservations(ObservationSet observations, double[] background, IEnumerable<Matchup> matchups) =>
        CoefficientTerm.Of(FirstGuess.At(observations, background), matchups);

    /// <summary>The penalty ½ α² |c(β) − b₀|² in R_b⁻¹ (Han and Bormann).</summary>
    public static CostTerm Constraints(ObservationSet observations, double[] background, params IEnumerable<BiasConstraint> constraints) =>
        BiasConstraint.TermFor(FirstGuess.At(observations, background), constraints);

    /// <summary>The value of the term.</summary>
    public double Value(Unknowns at) => Linearise(at).Cost;

    /// <summary>The gradient of the term with respect to x, β and η, from the adjoint.</summary>
    public Unknowns Gradient(Unknowns at)
    {
        LinearTerm linear = Linearise(at);
        Unknowns gradient = at.Zeros();
        linear.Adjoint([.. linear.Misfit], gradient);
        return gradient;
    }

    internal abstract LinearTerm Linearise(Unknowns at);
}

/// <summary>A term's misfits at one point, and their derivative G there.</summary>
internal abstract class LinearTerm(int count)
{
    public double[] Misfit { get; } = new double[count];

    public double Cost => Spans.Dot(Misfit, Misfit) / 2;

    /// <summary>Whether G is the same everywhere, so that one outer loop is exact.</summary>
    public virtual bool IsExact => true;

    /// <summary>Writes G δv to <paramref name="misfit"/>.</summary>
    public abstract void Tangent(Unknowns increment, Span<double> misfit);

    /// <summary>Adds Gᵀ r to <paramref name="gradient"/>. It may overwrite <paramref name="misfit"/>.</summary>
    public abstract void Adjoint(Span<double> misfit, Unknowns gradient);

    /// <summary>Adds the term's share of the Hessian's diagonal in β, for the preconditioner.</summary>
    public abstract void AddCoefficientCurvature(Span<double> diagonal);

    protected static void AddColumnSquares(SparseRows predictors, ReadOnlySpan<double> weights, Span<double> diagonal)
    {
        for (int i = 0; i < predictors.Count; i++)
        {
            ReadOnlySpan<int> columns = predictors.Columns(i);
            ReadOnlySpan<double> values = predictors.Values(i);
            for (int k = 0; k < columns.Length; k++)
            {
                diagonal[columns[k]] += weights[i] * weights[i] * values[k] * values[k];
            }
        }
    }
}
