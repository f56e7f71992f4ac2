namespace BiasNotebooks.Tests.Experiments;

public class TwinExperimentTests
{
    private static readonly Lorenz96 Model = new(timeStep: 0.0125);
    private static readonly Covariance Soar = Covariance.Soar(Model.Domain, 1, 1, DistanceKind.Arc);
    private static readonly ObservationGroup Anchor = new("anchor", Sampling.Variables(Model.Domain), 1);
    private static readonly ObservationGroup Biased = Anchor with { Name = "biased", TrueBias = 2, BiasModel = new(0.25) { InitialCoefficients = [2] } };

    /// <summary>The first pass of Francis et al., Appendix E, cut to 20 cycles.</summary>
    internal static TwinExperiment Francis { get; } = new(Model, new(Biased, Anchor), new VariationalMethod(Soar) { Correction = BiasCorrection.VarBC }, Model.SpinUp())
    {
        Cycles = 20,
        StepsPerCycle = 10,
        Realisations = 5,
        InitialError = Soar,
        PerturbCoefficients = true,
    };

    [Fact]
    public void ResultsDependOnTheSeedAndNotOnThreads()
    {
        double[] one = Errors(Francis.Run(new() { Threads = 1 }));
        Assert.Equal(one, Errors(Francis.Run(new() { Threads = 4 })));
        Assert.Equal(100, one.Distinct().Count());
        Assert.Empty(one.Intersect(Errors((Francis with { Seed = 2 }).Run())));
    }

    [Fact]
    public void AnEmptyGroupChangesNothing() =>
        Assert.Equal(Errors(Francis.Run()), Errors((Francis with { Network = new(new ObservationGroup("empty", Sampling.Fixed(), 1), Biased, Anchor) }).Run()));

    [Fact]
    public void TheNumberOfObservationsMayFallToNone()
    {
        var network = new ObservingNetwork(Biased with { Sampling = Biased.Sampling.Every(2).Except(4, 6) });
        IReadOnlyList<CycleRecord> cycles = (Francis with { Network = network, Cycles = 7 }).Run().Runs[0].Cycles;
        Assert.Equal([40, 0, 40, 0, 0, 0, 40], cycles.Select(c => c.Groups[0].Count));
        Assert.Equal((cycles[5].PriorRmse, cycles[2].Coefficients[0]), (cycles[5].AnalysisRmse, cycles[5].Coefficients[0]));
    }

    // From an independent NumPy program written from the paper.
    [Fact]
    public void TheClimatologyHasTheReferenceValues()
    {
        TwinExperiment calibrated = Climatology.Calibrate(Climatology.Calibrate(Francis with { Cycles = 700, Realisations = 15 }, 2), 2);
        var b = calibrated.InitialError!.ToMatrix();
        Close([0.28, 0.02, -0.057, 0], Enumerable.Range(0, 4).Select(lag => Enumerable.Range(0, 40).Average(k => b[k, (k + lag) % 40])), 0.012);
        Assert.Equal(0.0108, calibrated.Network.CoefficientCovariance.ToMatrix()[0, 0], 0.001);
    }

    [Fact]
    public void CalibrationMeasuresWhatEachMethodUses()
    {
        TwinExperiment blind = Francis with { Method = new VariationalMethod(Soar) { FourDimensional = true, Minimiser = new() { OuterLoops = 1, AllowTruncation = true } }, Network = new(Biased with { TrueBias = 0 }), Cycles = 40 };
        TwinExperiment calibrated = Climatology.Calibrate(blind);
        Assert.Equal(1, calibrated.InitialError!.ToMatrix().Diagonal().Average() / blind.Run().Score(c => c.AnalysisRmse * c.AnalysisRmse).Value, 0.05);
        Assert.Equal(0.25, calibrated.Network.CoefficientCovariance.ToMatrix()[0, 0]);
    }

    [Fact]
    public void AnOverflowStopsTheRunAndASweepGoesOn()
    {
        TwinExperiment unstable = Francis with { Model = new Lorenz96(forcing: 1e6, timeStep: 0.0125), TruthModel = Model };
        Assert.Contains("cycle 1", Assert.Throws<AssimilationException>(() => unstable.Run()).Message, StringComparison.Ordinal);
        IReadOnlyList<TwinResult> results = Sweep.Run([unstable, Francis]);
        Assert.Contains("overflowed", results[0].Failure, StringComparison.Ordinal);
        Assert.Equal(Errors(Francis.Run()), Errors(results[1]));
    }

    [Fact]
    public void ARunCanBeCancelled() => Assert.ThrowsAny<OperationCanceledException>(() => Francis.Run(new() { Cancellation = new(canceled: true) }));

    [Fact]
    public void SettingsThatDoNotFitAreNamed()
    {
        Refused(() => (Francis with { InitialTruth = [1] }).Run(), "InitialTruth", "40");
        Refused(() => (Francis with { SpinUpCycles = 20 }).Run(), "SpinUpCycles");
        Refused(() => (Francis with { TruthModel = new Lorenz96() }).Run(), "TruthModel", "time step");
        Refused(() => (Francis with { Method = new VariationalMethod(Covariance.Diagonal(3, variance: 1)) }).Run(), "BackgroundCovariance", "3", "40");
        Refused(() => (Francis with { Network = new(Anchor with { Sampling = Anchor.Sampling.AtLags(11) }) }).Run(), "anchor", "Lag 11");
        Refused(() => (Francis with { Cycles = int.MaxValue }).Run(), "limit");
    }

    internal static double[] Errors(TwinResult result) => [.. result.Runs.SelectMany(run => run.Cycles.Select(c => c.AnalysisRmse))];
}
