using BiasNotebooks.Covariances;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>How a variational method treats the groups that have a bias model.</summary>
public enum BiasCorrection
{
    /// <summary>Bias-blind: every observation is taken at face value.</summary>
    None,

    /// <summary>The coefficients are fixed: at their initial values, or at their fit to a training period.</summary>
    Static,

    /// <summary>In each cycle the coefficients are fitted first, to the background departures or, if there are matchup rules, to the matchups alone.</summary>
    Offline,

    /// <summary>Variational bias correction: the state and the coefficients are analysed together.</summary>
    VarBC,
}

/// <summary>Every variational method. Its settings choose the terms of one <see cref="CostFunction"/>; the default is bias-blind 3D-Var.</summary>
/// <param name="BackgroundCovariance">B_x, which is the same in every cycle.</param>
public sealed record VariationalMethod(Covariance BackgroundCovariance) : IMethod
{
    /// <summary>How observation bias is corrected.</summary>
    public BiasCorrection Correction { get; init; }

    /// <summary>
    /// For <see cref="BiasCorrection.Static"/>: the number of first cycles in which bias-corrected groups are only
    /// monitored. Their coefficients are then fitted once to all those departures.
    /// </summary>
    public int TrainingCycles { get; init => field = Require.AtLeast(value, 0); }

    /// <summary>Penalties on the size of groups' corrections. With VarBC they make constrained VarBC.</summary>
    public IReadOnlyList<BiasConstraint> Constraints { get; init; } = [];

    /// <summary>The rules for making observations of the bias. An observation in a matchup is not also assimilated directly.</summary>
    public IReadOnlyList<MatchupRule> Matchups { get; init; } = [];

    /// <summary>Whether this is 4D-Var, which adjusts the state at the start of the window and needs a model with an adjoint.</summary>
    public bool FourDimensional { get; init; }

    /// <summary>
    /// Q, which makes 4D-Var weak-constraint: it also estimates a model bias η, constant within the window and carried on to the next.
    /// Q is the covariance of the error in that η, per unit time; Laloyaux's forcing is η times the time step.
    /// </summary>
    public Covariance? ModelBiasCovariance { get; init; }

    /// <summary>Whether the forecast from each analysis, which is scored as the prior, is corrected by η. The analysis always is.</summary>
    public bool CorrectForecast { get; init; } = true;

    /// <summary>The settings of the minimisation.</summary>
    public Minimiser Minimiser { get; init; } = new();

    /// <inheritdoc/>
    public IAssimilation Start(AssimilationSetup setup)
    {
        setup.Validate();
        Require.Length(BackgroundCovariance.Size, setup.Model.Size, nameof(BackgroundCovariance), "the model");
        Require.Length(ModelBiasCovariance?.Size ?? setup.Model.Size, setup.Model.Size, nameof(ModelBiasCovariance), "the model");
        Refuse(ModelBiasCovariance is not null && !FourDimensional, "ModelBiasCovariance needs FourDimensional: only 4D-Var can see a model bias.");
        Refuse(!CorrectForecast && ModelBiasCovariance is null, "CorrectForecast has no effect without a ModelBiasCovariance.");
        Refuse(TrainingCycles > 0 && Correction != BiasCorrection.Static, "TrainingCycles needs the static correction.");
        Refuse(Constraints.Count + Matchups.Count > 0 && Correction is not (BiasCorrection.Offline or BiasCorrection.VarBC), "Constraints and Matchups need the offline or the VarBC correction.");
        Refuse(Constraints.CountBy(constraint => setup.Network.IndexOfCorrected(constraint.Group)).Any(count => count.Value > 1), "Constraints names a group twice.");
        Refuse(Matchups.CountBy(rule => rule.Resolve(setup.Network)).Any(count => count.Value > 1), "Matchups has two rules for the same pair of groups.");
        return new VariationalAssimilation(this, setup);
    }

    private static void Refuse(bool condition, string reason)
    {
        if (condition)
        {
            throw new ArgumentException(reason);
        }
    }
}
