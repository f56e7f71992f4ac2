using BiasNotebooks.Covariances;
using BiasNotebooks.Diagnostics;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Experiments;

/// <summary>
/// Background-error covariances measured from an ensemble of cycled analyses (Francis et al., Appendix E).
/// </summary>
public static class Climatology
{
    /// <summary>
    /// Runs a variational experiment, and returns it with B_x and each group's B_β replaced by the covariances of the
    /// background errors that it made (Eq. E2–E5). Covariances between the state and the coefficients are dropped,
    /// and B_β is left alone by a method whose coefficients do not adapt.
    /// </summary>
    /// <param name="experiment">
    /// The experiment, whose realisations are the ensemble. The paper has 15, of 700 cycles.
    /// </param>
    /// <param name="cutoff">
    /// Covariances between variables further apart than this are taken for noise, and set to zero.
    /// </param>
    /// <param name="options">How to use the machine.</param>
    public static TwinExperiment Calibrate(
        TwinExperiment experiment, double cutoff = double.PositiveInfinity, RunOptions? options = null)
    {
        if (experiment.Method is not VariationalMethod method)
        {
            throw new ArgumentException(
                "experiment must have a VariationalMethod: only that has a climatological covariance.");
        }

        Require.Between(cutoff, 0, double.PositiveInfinity);
        TwinResult result = (experiment with { KeepFields = true }).Run(options);
        CycleRecord[] samples = [.. result.Runs.SelectMany(run => run.Cycles.Skip(experiment.SpinUpCycles))];

        // 4D-Var's background is the state at the start of its window, which is the last analysis.
        double[] BackgroundError(CycleRecord record) =>
            Spans.Difference(method.FourDimensional ? record.Analysis : record.Prior, record.Truth);
        Covariance state = CutOff(samples.Select(BackgroundError), experiment.Model.DomainOrRing(), cutoff);

        bool adapts = method.Correction is BiasCorrection.Offline or BiasCorrection.VarBC;
        ObservingNetwork network = experiment.Network;
        return experiment with
        {
            Method = method with { BackgroundCovariance = state },
            Network = adapts ? new(network.Groups.Select(group => Calibrated(group, network, samples))) : network,
            InitialError = state,
        };
    }

    private static DenseCovariance CutOff(IEnumerable<double[]> errors, Domain domain, double cutoff)
    {
        bool IsNear(int i, int j) => domain.Distance(domain.LocationOf(i), domain.LocationOf(j)) <= cutoff;
        var matrix = Covariance.SampleMatrix(errors).MapIndexed((i, j, value) => IsNear(i, j) ? value : 0);
        const string Advice = " The cutoff removes real correlations: widen it.";
        return DenseCovariance.Factorise(matrix, "The background-error covariance", Advice);
    }

    /// <summary>Each analysed β is the next cycle's background, so B_β is their covariance.</summary>
    private static ObservationGroup Calibrated(ObservationGroup group, ObservingNetwork network, CycleRecord[] samples)
    {
        if (group.BiasModel is not { } model)
        {
            return group;
        }

        Range own = network.CoefficientsOf(group.Name);
        var covariance = Covariance.OfSamples(samples.Select(record => record.Coefficients[own]));
        return group with { BiasModel = model with { CoefficientCovariance = covariance } };
    }
}
