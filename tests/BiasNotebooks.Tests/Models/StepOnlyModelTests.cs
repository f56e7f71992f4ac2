namespace BiasNotebooks.Tests.Models;

/// <summary>Models that have only a step: finite differences, and batches.</summary>
public class StepOnlyModelTests
{
    private static readonly Lorenz96 Exact = new(12, forcing: 7);
    private static readonly double[] Start = Exact.SpinUp(500);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void FiniteDifferencesGiveLorenz96sOwnTangentAndAdjoint(int seed)
    {
        Random random = RandomStreams.For(seed);
        double[] eta = random.NextNormals(12), dx = random.NextNormals(12), dEta = random.NextNormals(12);
        double[] Responses(IDifferentiableModel model)
        {
            double[] state = [.. Start], forward = [.. dx], backward = [.. dx], backwardEta = new double[12];
            ILinearStep step = model.Linearise(state, 0, eta);
            step.Tangent(forward, dEta);
            step.Adjoint(backward, backwardEta);
            return [.. state, .. forward, .. backward, .. backwardEta];
        }

        Assert.All(Responses(Exact).Zip(Responses(new FiniteDifferences(Exact))), pair => Assert.Equal(pair.First, pair.Second, 1e-8));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheyPassBothChecksWhereverTheCorrectionIsAdded(bool inBatches)
    {
        var model = new FiniteDifferences(inBatches ? new Batched() : new Plain());
        Assert.InRange(model.AdjointMismatch(Start, steps: 5), 0, 1e-13);
        Assert.InRange(model.TaylorRemainder(Start, 1e-6, steps: 5), 0, 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-9)]
    [InlineData(1e6)]
    public void FourDVarFindsTheSameAnalysisInAnyUnits(double unit)
    {
        double[] Analysis(IModel model, double scale)
        {
            var network = new ObservingNetwork(new ObservationGroup("all", Sampling.Variables(Exact.Domain), 0.25 * scale * scale));
            var b = Covariance.Diagonal(12, 0.2 * scale * scale);
            var twin = new TwinExperiment(model, network, new VariationalMethod(b) { FourDimensional = true }, [.. Start.Select(x => x * scale)]);
            return [.. (twin with { Cycles = 10, StepsPerCycle = 3, KeepFields = true }).Run().Runs[0].Cycles[^1].Analysis!.Select(x => x / scale)];
        }

        Assert.All(Analysis(Exact, 1).Zip(Analysis(new Plain(unit), unit)), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
    }

    [Fact]
    public void ABatchModelsCorrectionIsRightToSecondOrder()
    {
        double[] eta = [.. Enumerable.Repeat(1.0, 12)], right = new Lorenz96(12, forcing: 8).Forecast(Start, 1);
        double Error(IModel model) => model.Forecast(Start, 1, eta).Zip(right, (a, b) => Math.Abs(a - b)).Max();
        Assert.InRange(Error(new Batched()), 0, Error(new Plain()) / 5);
    }

    [Theory]
    [InlineData(Precision.Double)]
    [InlineData(Precision.Single)]
    public void AnEnsembleInBatchesEqualsOneSteppedSingly(Precision precision)
    {
        var early = new ObservationGroup("all", Sampling.Variables(Exact.Domain).AtLags(0, 2), 0.25) { BiasModel = new BiasModel(0.1) };
        var filter = new EnsembleMethod(10)
        {
            Precision = precision,
            EstimateObservationBias = true,
            ModelBiasModel = new ModelBiasModel(0.1, ModelPredictor.Constant, ModelPredictor.Powers(1)),
        };
        double[] Scores(IModel model) => new TwinExperiment(model, new(early), filter, Start)
        {
            TruthModel = Exact,
            Cycles = 8,
            StepsPerCycle = 3,
            InitialError = Covariance.Diagonal(12, 0.1),
        }.Run().Series(cycle => cycle.AnalysisRmse);

        var batched = new Batched();
        Assert.Equal(Scores(new Singly(new Batched())), Scores(batched));
        Assert.Equal(7 * 3, batched.Batches);
    }

    [Fact]
    public void ARandomModelIsRefused() =>
        Assert.Contains("different results", Assert.Throws<ArgumentException>(() => new FiniteDifferences(new Noisy()).Linearise([1.0], 0, default)).Message);

    private class Plain(double unit = 1) : IModel
    {
        public int Size => Exact.Size;

        public double TimeStep => Exact.TimeStep;

        public void Advance(Span<double> state, double time) =>
            Exact.Forecast([.. state.ToArray().Select(x => x / unit)], 1).Select(x => x * unit).ToArray().CopyTo(state);
    }

    private sealed class Batched : Plain, IBatchModel
    {
        public int Batches { get; private set; }

        public void AdvanceAll(IReadOnlyList<double[]> states, double time)
        {
            Batches++;
            states.ToList().ForEach(state => Advance(state, time));
        }
    }

    private sealed class Noisy : IModel
    {
        public int Size => 1;

        public void Advance(Span<double> state, double time) => state[0] += Random.Shared.NextDouble();
    }
}
