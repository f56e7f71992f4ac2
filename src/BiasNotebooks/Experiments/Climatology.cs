using BiasNotebooks.Covariances;
using BiasNotebooks.Diagnostics;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Experiments;

/// <summary>Background-error covariances measured from an ensemble of cycled analyses (Francis et al., Appendix E).</summary>
public static class Climatology
{
    /// <summary>
    /// Runs a variational experiment, and returns it with B_x and each group's B_β replaced by the covariances of the
    /// background errors that it made (Eq. E2–E5). Covariances between the state and the coefficients are dropped,
    /// and B_β is left alone by a method whose coefficients do not adapt.
    /// </summary>
    /// <param name="experiment">The experiment, whose realisations are the ensemble. The paper has 15, of 700 cycles.</param>
    /// <param name="cutoff">Covariances between variables further apart than this are taken for noise, and set to zero.</param>
    /// <param name="options">How to use the machine.</param>
    public static TwinExperiment Calibrate(TwinExperiment experiment, double cutoff = double.PositiveInfinity, RunOptions? options = null)
    {
        if (experiment.Method is not VariationalMethod method)
        {
            throw new ArgumentException("experiment must have a VariationalMethod: only that has a climatological covariance.");
        }

        Require.Between(cutoff, 0, double.PositiveInfinity);
        TwinResult result = (experiment with { KeepFields = true }).Run(options);
        CycleRecord[] samples = [.. result.Runs.SelectMany(run => run.Cycles.Skip(experiment.SpinUpCycles))];
        Domain domain = experiment.Model.DomainOrRing();

        // 4D-Var's background is the state at the start of its window, which is the last analysis.
        var matrix = Covariance.SampleMatrix(samples.Select(record => Spans.Difference(method.FourDimensional ? record.Analysis : record.Prior, record.Truth)))
            .MapIndexed((i, j, value) => domain.Distance(domain.LocationOf(i), domain.LocationOf(j)) <= cutoff ? value : 0);
        Covariance state = DenseCovariance.Factorise(matrix, "The background-error covariance", " The cutoff removes real correlations: widen it.");

        // Each analysed β is the next cycle's background.
        ObservationGroup Calibrated(ObservationGroup group) => group.BiasModel is not { } bias || method.Correction is BiasCorrection.None or BiasCorrection.Static ? group : group with
        {
            BiasModel = bias with { CoefficientCovariance = Covariance.OfSamples(samples.Select(record => record.Coefficients[experiment.Network.CoefficientsOf(group.Name)])) },
        };

        return experiment with
        {
            Method = method with { BackgroundCovariance = state },
            Network = new(experiment.Network.Groups.Select(Calibrated)),
            InitialError = state,
        };
    }
}
