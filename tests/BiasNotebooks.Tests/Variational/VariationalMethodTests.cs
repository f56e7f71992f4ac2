namespace BiasNotebooks.Tests.Variational;

public class VariationalMethodTests
{
    [Theory]
    [ClassData(typeof(Seeds))]
    public void EachSchemeIsItsDenseAnalysis(int seed)
    {
        var p = new RandomProblem(seed);
        Vector<double> x = Column(p.Background.State), beta = Column(p.Background.Coefficients), y = p.Biased - 0.7;
        Vector<double> StateGiven(Vector<double> coefficients, Vector<double> biased) => p.Dense(coefficientFactor: 0).Analyse(x, coefficients, biased, p.Anchors).State;
        double[] Analysis(BiasCorrection correction) => p.Analyse(m => m with { Correction = correction }).Analysis;

        Close(StateGiven(0 * beta, p.Biased), Analysis(BiasCorrection.None), 1e-8);
        Close(StateGiven(beta, y), Analysis(BiasCorrection.Static), 1e-8);
        Close(StateGiven(p.Dense(stateFactor: 0).Analyse(x, beta, y, p.Anchors).Coefficients, y), Analysis(BiasCorrection.Offline), 1e-8);
        Close(p.Dense().Analyse(x, beta, y, p.Anchors).State, Analysis(BiasCorrection.VarBC), 1e-8);
    }

    [Fact]
    public void TheStaticSchemeIsFittedOnceToItsTrainingPeriod()
    {
        var network = new ObservingNetwork(new ObservationGroup("biased", Sampling.Fixed(), 1) { BiasModel = new(1e8) });
        var method = new VariationalMethod(Covariance.Diagonal(1, variance: 1)) { Correction = BiasCorrection.Static, TrainingCycles = 3 };
        IAssimilation run = method.Start(new(new LinearModel(Identity(1)), network, [0]));
        CycleEstimate[] cycles = [.. new double[] { 1, 2, 6, 5 }.Select(y => run.Cycle(default, new(network, [new(0, Site.OfVariable(new Ring(1), 0), y)])))];
        Close([0, 0, 3, 3], cycles.Select(c => c.Coefficients[0]), 1e-6);
        Close([0, 0, 0, 1], cycles.Select(c => c.Analysis[0]), 1e-6);
    }

    [Fact]
    public void AnEarlyObservationIsComparedWithTheBackgroundAtItsOwnTime()
    {
        var network = new ObservingNetwork(new ObservationGroup("anchor", Sampling.Fixed(), 1));
        IAssimilation run = new VariationalMethod(Covariance.Diagonal(1, variance: 1)).Start(new(new LinearModel(2 * Identity(1)), network, [1]));
        CycleEstimate estimate = run.Cycle(new(0, 3), new(network, [new(0, Site.OfVariable(new Ring(1), 0) with { Lag = 2 }, 5)]));
        Close([8, 3, 9.5], [estimate.Prior[0], estimate.PriorDepartures[0], estimate.Analysis[0]], 1e-9);
    }
}
