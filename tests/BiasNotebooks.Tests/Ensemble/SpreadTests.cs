using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Tests.Ensemble;

/// <summary>What keeps an ensemble's spread up, and what keeps it bounded.</summary>
public class SpreadTests
{
    [Fact]
    public void AdditiveNoiseAddsItsCovarianceAndLeavesTheMean()
    {
        const int Members = 20_000;
        var noise = Matrix<double>.Build.DenseOfRowArrays([1, 0.6], [0.6, 2]);
        var method = new EnsembleMethod(Members)
        {
            InitialEnsemble = [.. Enumerable.Repeat<double[]>([3, -1], Members)],
            AdditiveNoise = Covariance.Dense(noise),
        };
        var none = new ObservationSet(new ObservingNetwork(), []);
        IAssimilation run = method.Start(new(new LinearModel(Identity(2)), none.Network, [0, 0]));
        for (int cycle = 0; cycle < 3; cycle++)
        {
            run.Cycle(new(cycle, 1), none);
        }

        // After three independent draws, the largest variance is 6, with a sampling error of 0.06.
        CycleEstimate last = run.Cycle(new(3, 1), none);
        Close([3, -1], last.Prior, 1e-10);
        Close(3 * noise, Covariance.SampleMatrix(last.PriorMembers), 0.25);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheCeilingOnAVarianceLastsOverManyAnalyses(bool letkf)
    {
        // Only x + β is observed, so inflation alone acts on x − β.
        var ring = new Ring(1);
        var network = new ObservingNetwork(new ObservationGroup("biased", Sampling.Fixed(), 1) { BiasModel = new(1) });
        var observations = new ObservationSet(network, [new(0, Site.OfVariable(ring, 0), 2)]);
        var method = new EnsembleMethod(3)
        {
            Update = letkf ? EnsembleUpdate.Letkf : EnsembleUpdate.Eakf,
            Inflation = Inflation.Fixed(1.2),
            EstimateObservationBias = true,
        };
        var ensemble = new EnsembleState([[1], [-2], [1]]) { Coefficients = [[-0.5], [0], [0.5]] };
        List<double> variances = [];
        for (int call = 0; call < 200; call++)
        {
            ensemble = method.Analyse(ensemble, ring, observations);
            variances.Add(ensemble.Coefficients!.Select(beta => beta[0]).Variance());
        }

        Close([10 * 0.25], ensemble.VarianceCeilings!, 1e-12);
        Assert.InRange(variances.Max(), 1, 10 * 0.25);
    }
}
