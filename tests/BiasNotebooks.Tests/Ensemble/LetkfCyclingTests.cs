using static BiasNotebooks.Tests.Twins;

namespace BiasNotebooks.Tests.Ensemble;

public class LetkfCyclingTests
{
    private static readonly EnsembleMethod WithBothBiases = Letkf with
    {
        EstimateObservationBias = true,
        ObservationBiasVarianceFloor = 0.001,
        EstimateModelBias = true,
        ModelBiasVarianceFloor = 0.01,
    };

    [Fact]
    public void BothBiasesAreRecoveredWithTheirSigns()
    {
        TwinExperiment experiment = Biased(WithBothBiases) with
        {
            Model = new Lorenz96(forcing: 6),
            TruthModel = Model,
            Cycles = 500,
            SpinUpCycles = 200,
        };
        TwinResult result = experiment.Run();
        Assert.Equal(1, result.Score(cycle => cycle.Coefficients[0]).Value, 0.1);
        Assert.Equal(-0.5, result.Score(cycle => cycle.Coefficients[1]).Value, 0.1);
        Assert.Equal(2, result.Score(cycle => cycle.ModelBias).Value, 0.1);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ResultsDoNotDependOnThreads(bool hybrid)
    {
        // Enough places for the local analyses to be shared between threads.
        var model = new Lorenz96(200);
        var satellite = new ObservationGroup("satellite", Sampling.Scattered(model.Domain, 150), 0.5)
        {
            TrueBias = 1,
            BiasModel = new(0.1),
        };
        var varBC = new VariationalMethod(Covariance.Diagonal(200, 0.3)) { Correction = BiasCorrection.VarBC };
        IMethod method = hybrid ? new HybridMethod(varBC, Letkf, 0.5) : WithBothBiases;
        var experiment = new TwinExperiment(model, new(satellite), method, model.SpinUp(500))
        {
            Cycles = 5,
            InitialError = Covariance.Diagonal(200, 0.1),
            KeepFields = true,
        };
        double[] Last(int threads)
        {
            CycleRecord last = experiment.Run(new() { Threads = threads }).At(^1)[0];
            return [.. last.Analysis, .. last.Coefficients, .. last.ModelBiasField, last.PriorSpread];
        }

        Assert.Equal(Last(threads: 1), Last(threads: 3));
    }
}
