namespace BiasNotebooks.Ensemble;

/// <summary>
/// The step in which ensemble filters differ: turning a prior ensemble into a posterior. The forecast, the augmentation
/// with β and η, inflation, screening and variance floors are done around it, by <see cref="EnsembleMethod"/>.
/// </summary>
public interface IEnsembleUpdate
{
    /// <summary>Whether it is known to let go of what it is given. A user's update may keep that to look at later.</summary>
    internal bool KeepsNothing => false;

    /// <summary>Changes the ensemble in place. Several runs share one update, so keep nothing in its fields.</summary>
    /// <param name="ensemble">The inflated prior.</param>
    /// <param name="observed">What each member predicts of the observations, whitened so that R = I.</param>
    /// <param name="random">The run's own random numbers.</param>
    void Assimilate(AugmentedEnsemble ensemble, ObservedEnsemble observed, Random random);

    /// <summary>Adapts the inflation too. Unless an update knows better, that learns from the prior's correlations.</summary>
    internal void AssimilateAndAdapt(
        AugmentedEnsemble ensemble, ObservedEnsemble observed, InflationField inflation, Random random)
    {
        inflation.LearnFromPrior(ensemble, observed);
        Assimilate(ensemble, observed, random);
    }
}

/// <summary>The updates that come with the library.</summary>
public static class EnsembleUpdate
{
    /// <summary>
    /// The serial ensemble adjustment Kalman filter (Anderson 2001, 2003), which takes one observation at a time.
    /// </summary>
    public static IEnsembleUpdate Eakf { get; } = new SerialUpdate();

    /// <summary>
    /// The same filter in one plain loop, to read beside the equations. It is slow on a large state. Adaptive inflation
    /// learns from its prior, where that of <see cref="Eakf"/> follows each observation, as DART's does.
    /// </summary>
    public static IEnsembleUpdate PlainEakf { get; } = new PlainSerialUpdate();

    /// <summary>
    /// The local ensemble transform Kalman filter (Hunt, Kostelich and Szunyogh 2007), which takes one place at a time.
    /// Without localization it is the ETKF, with the symmetric square root.
    /// </summary>
    public static IEnsembleUpdate Letkf { get; } = new LocalTransformUpdate();

    /// <summary>The same filter in plain matrices, to read beside the equations. It is slow.</summary>
    public static IEnsembleUpdate PlainLetkf { get; } = new PlainTransformUpdate();
}
