using static BiasNotebooks.Tests.Experiments.TwinExperimentTests;

namespace BiasNotebooks.Tests.Ensemble;

public class CyclingTests
{
    private static readonly Lorenz96 Model = new();
    private static readonly ObservationGroup Anchor = new("anchor", Sampling.Variables(Model.Domain), 1);
    private static readonly EnsembleMethod Filter = new(30) { HalfWidth = 8, Inflation = Inflation.Adaptive() };
    private static readonly TwinExperiment Twin = new(Model, new(Anchor), Filter, Model.SpinUp()) { Cycles = 30, InitialError = Covariance.Diagonal(40, 0.1) };

    [Theory]
    [InlineData("3D-Var, Lorenz-63", 1.04)]
    [InlineData("3D-Var, Lorenz-96", 0.41)]
    [InlineData("serial filter", 0.18)]
    [InlineData("local EAKF", 0.23)]
    public void DappersScoresAreMet(string name, double published)
    {
        var l63 = new Lorenz63();
        TwinExperiment l96 = Twin with { Cycles = 5400, SpinUpCycles = 400 };
        VariationalMethod Climatological(IModel model, double[] start, double factor) => new(factor * Covariance.OfSamples(model.Trajectory(start, 10_000, 5)));
        TwinExperiment experiment = name switch
        {
            "3D-Var, Lorenz-63" => new(l63, new(new ObservationGroup("all", Sampling.Variables(new Ring(3)), 2)), Climatological(l63, l63.SpinUp(), 0.1), l63.SpinUp())
            {
                Cycles = 10_000,
                SpinUpCycles = 64,
                StepsPerCycle = 25,
            },
            "3D-Var, Lorenz-96" => l96 with { Method = Climatological(Model, Twin.InitialTruth, 0.02) },
            "serial filter" => l96 with { Method = new EnsembleMethod(28) { PosteriorInflation = 1.02 * 1.02, Rotate = true } },
            _ => l96 with { Method = new EnsembleMethod(7) { PosteriorInflation = 1.07 * 1.07, Rotate = true, HalfWidth = 1.82 * 6 } },
        };
        Assert.Equal(published, experiment.Run().AnalysisRmse.Value, 0.08 * published);
    }

    [Fact]
    public void ResultsDoNotDependOnThreads()
    {
        // So many members that the analysis is split between threads too.
        TwinExperiment experiment = Twin with { Method = Filter with { Members = 1600, EstimateModelBias = true }, Cycles = 8 };
        Assert.Equal(Errors(experiment.Run(new() { Threads = 1 })), Errors(experiment.Run(new() { Threads = 3 })));
    }

    [Fact]
    public void NeutralSettingsEqualOff()
    {
        EnsembleMethod off = Filter with { Inflation = new() };
        double[] expected = Errors((Twin with { Method = off }).Run());
        var empty = new ObservationGroup("empty", Sampling.Fixed(), 1) { BiasModel = new(1) };
        Assert.Equal(expected, Errors((Twin with { Method = off with { Inflation = Inflation.Adaptive(1, 0, 0.5) } }).Run()));
        Assert.Equal(expected, Errors((Twin with { Method = off with { EstimateObservationBias = true }, Network = new(empty, Anchor) }).Run()));
    }

    [Fact]
    public void AnUnobservedParameterKeepsItsSpread()
    {
        var ring = new Ring(1);
        var network = new ObservingNetwork(new ObservationGroup("stations", Sampling.Fixed(), 1) { BiasModel = new(1, Predictor.PerStation(2)) });
        var method = new EnsembleMethod(3) { HalfWidth = 1, Inflation = Inflation.Fixed(1.2), PosteriorInflation = 1.1, EstimateObservationBias = true };
        var ensemble = new EnsembleState([[0], [0], [0]]) { Coefficients = [[-1, -1], [0, 0], [1, 1]] };
        for (int cycle = 0; cycle < 1000; cycle++)
        {
            ensemble = method.Analyse(ensemble, ring, new(network, [new(0, Site.OfVariable(ring, 0), 2)]));
        }

        Close([-1, 0, 1], ensemble.Coefficients!.Select(beta => beta[1]), 1e-12);
        Assert.Equal(2, ensemble.Coefficients!.Average(beta => beta[0]), 1e-9);
    }

    [Fact]
    public void AnUnseenCombinationOfCoefficientsStaysBounded()
    {
        var stations = new ObservationGroup("stations", Sampling.Variables(Model.Domain, [0, 10, 20, 30]), 1) { BiasModel = new(0.1, Predictor.Constant, Predictor.PerStation(4)) };
        var method = new EnsembleMethod(40) { Inflation = Inflation.Fixed(1.1), EstimateObservationBias = true };
        Assert.InRange((Twin with { Network = new(Anchor, stations), Method = method, Cycles = 1000 }).Run().At(^1)[0].Coefficients.Max(Math.Abs), 0, 30);
    }

    [Fact]
    public void AStatePredictorIsEvaluatedAtItsObservationsTime()
    {
        var biased = new ObservationGroup("biased", Anchor.Sampling.AtLags(3), 0.25) { TrueBias = new((_, _, x) => 0.3 * x), BiasModel = new(0.01, Predictor.State()) };
        EnsembleMethod method = Filter with { EstimateObservationBias = true, ObservationBiasVarianceFloor = 1e-5 };
        Assert.Equal(0.3, (Twin with { Network = new(biased, Anchor), Method = method, StepsPerCycle = 4, Cycles = 300, SpinUpCycles = 100 }).Run().Score(c => c.Coefficients[0]).Value, 0.012);
    }

    [Fact]
    public void SettingsThatWouldSilentlyMisleadAreRefused()
    {
        Refused(() => (Twin with { Network = new(Anchor with { Sampling = Sampling.Variables(new Ring(40, circumference: 1)) }) }).Run(), "'anchor'", "own domain");
        Refused(() => (Twin with { InitialBias = new double[40], Method = Filter with { InitialEnsemble = Model.Trajectory(Twin.InitialTruth, 30) } }).Run(), "InitialBias");
        Refused(() => (Twin with { Network = new(Anchor with { BiasModel = new(0) }), Method = Filter with { EstimateObservationBias = true, ObservationBiasVarianceFloor = 1 } }).Run(), "no variance");
        Refused(() => new EnsembleMethod(2).Analyse(new([[0], [1]]), new Ring(1), new(Twin.Network, [new(0, Site.OfVariable(new Ring(1), 0) with { Lag = 1 }, 0)])), "Lag");
    }

    [Fact]
    public void AFloorHoldsTheVarianceUp()
    {
        var network = new ObservingNetwork(new ObservationGroup("biased", Sampling.Fixed(), 0.01) { BiasModel = new(1) });
        EnsembleState posterior = new EnsembleMethod(3) { EstimateObservationBias = true, ObservationBiasVarianceFloor = 0.25 }
            .Analyse(new([[0], [0], [0]]) { Coefficients = [[-1], [0], [1]] }, new Ring(1), new(network, [new(0, Site.OfVariable(new Ring(1), 0), 1.01)]));
        Close([0.5, 1, 1.5], posterior.Coefficients!.Select(beta => beta[0]), 1e-12);
    }

    [Fact]
    public void HugeInflationStopsTheRunAtANamedCycle()
    {
        TwinExperiment wild = Twin with { Method = Filter with { Inflation = Inflation.Fixed(1e6), HalfWidth = 1 }, Network = new(Anchor with { Sampling = Sampling.Variables(Model.Domain, [0]) }) };
        Assert.Matches(@"cycle \d+: .*overflowed", Assert.Throws<AssimilationException>(() => wild.Run()).Message);
        Assert.Equal([true, false], Sweep.Run([wild, Twin]).Select(result => result.Diverged));
    }

    [Fact]
    public void AFilterThatLosesTheTruthIsReportedAsDiverged()
    {
        TwinResult result = (Twin with { Method = new EnsembleMethod(5), Cycles = 400 }).Run();
        Assert.True(result.Diverged && result.Failure is null);
        Assert.True(result.RankHistogram()[0] > 0.3);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void BothBiasesAreRecoveredWithTheirSigns(int lag)
    {
        var biased = new ObservationGroup("biased", Sampling.Scattered(Model.Domain, 40).AtLags(lag), 0.25)
        {
            TrueBias = 1 + InstrumentBias.Scan(-0.5),
            BiasModel = new(1, Predictor.Constant, Predictor.Scan(1)),
        };
        EnsembleMethod both = Filter with { EstimateObservationBias = true, ObservationBiasVarianceFloor = 0.001, EstimateModelBias = true, ModelBiasVarianceFloor = 0.01 };
        TwinResult result = (Twin with { Model = new Lorenz96(forcing: 6), TruthModel = Model, Network = new(biased, Anchor), Method = both, StepsPerCycle = 2, Cycles = 500, SpinUpCycles = 200 }).Run();
        Close([1, -0.5, 2], [result.Score(c => c.Coefficients[0]).Value, result.Score(c => c.Coefficients[1]).Value, result.Score(c => c.ModelBias).Value], 0.1);
        Assert.InRange((result.PriorSpread / result.PriorRmse).Value, 0.8, 1.5);
    }
}
