namespace BiasNotebooks.Tests.Models;

[Trait("Kind", "Vectorised")]
public class LorenzIIITests
{
    [Fact]
    public void TheModelGivesDartsNumbers()
    {
        var model = new LorenzIII();
        double[] z = Dart.Column("model3.csv", 0);
        Close(Dart.Column("model3.csv", 1), model.LargeScale(z), 1e-10);
        Close(Dart.Column("model3.csv", 3), model.Tendency(z), 1e-10);
        Close(Dart.Column("model3.csv", 4), model.Forecast(z, 1), 1e-10);
        Close(Dart.Column("model3.csv", 5), model.Forecast(z, 50), 1e-10);
        Close(Dart.Column("model3.csv", 5), new Textbook(960, 32, 12).Forecast(z, 50), 1e-10);
    }

    [Theory]
    [InlineData(960, 32, 12)]
    [InlineData(240, 7, 5)]
    [InlineData(48, 1, 2)]
    [InlineData(16, 9, 8)]
    [InlineData(8, 8, 1)]
    [InlineData(36, 6, 2)]
    [InlineData(50, 4, 3)]
    [InlineData(37, 3, 4)]
    public void EveryNumberOfArcsMatchesTheTextbookInBothPrecisions(int n, int k, int i)
    {
        var random = new Random(n);
        double[] z = [.. random.NextNormals(n).Select((noise, j) => (5 * Math.Sin(Math.Tau * j / n)) + (0.2 * noise))];
        var model = new LorenzIII(n, waveWidth: k, smoothing: i);
        foreach (double[] correction in new[] { [], random.NextNormals(n), [.. Enumerable.Repeat(2.0, n)] })
        {
            double[] expected = new Textbook(n, k, i).Forecast(z, 3, correction);
            Close(expected, model.Forecast(z, 3, correction), 1e-10);
            Close(expected, model.WithPrecision(Precision.Single).Forecast(z, 3, correction), 1e-3);
        }
    }

    [Theory]
    [InlineData(960, 32, 12, Precision.Double)]
    [InlineData(960, 32, 12, Precision.Single)]
    [InlineData(50, 4, 3, Precision.Double)]
    [InlineData(36, 7, 2, Precision.Single)]
    [InlineData(37, 3, 4, Precision.Double)]
    public void TwoStatesSteppedTogetherReachTheNumbersThatEachWouldAlone(int n, int k, int i, Precision precision)
    {
        var random = new Random(n);
        LorenzIII model = new LorenzIII(n, waveWidth: k, smoothing: i).WithPrecision(precision);
        double[][] Corrections() => [[], random.NextNormals(n), [.. Enumerable.Repeat(random.NextNormal(), n)]];
        foreach (var (ofFirst, ofSecond) in from one in Corrections() from other in Corrections() select (one, other))
        {
            double[] first = [.. random.NextNormals(n).Select(z => 0.2 * z)], second = [.. first.Reverse()];
            double[][] alone = [model.Forecast(first, 300, ofFirst), model.Forecast(second, 300, ofSecond)];

            model.AdvancePair(first, second, 300, ofFirst, ofSecond);

            Assert.Equal(alone, [first, second]);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnEnsembleCyclesAsItWouldWithOneMemberAtATime(bool estimatesModelBias)
    {
        var model = new LorenzIII(48, waveWidth: 2, smoothing: 2);
        var network = new ObservingNetwork(new ObservationGroup("stations", Sampling.RandomStations(model.Domain, 12, seed: 1), 0.5));
        var method = new EnsembleMethod(7) { EstimateModelBias = estimatesModelBias };
        double[] LastAnalysis(IModel stepped) => new TwinExperiment(stepped, network, method, model.SpinUp(500))
        {
            InitialError = Covariance.Diagonal(48, 0.1),
            Cycles = 4,
            StepsPerCycle = 10,
            KeepFields = true,
        }.Run().At(^1)[0].Analysis;

        Assert.Equal(LastAnalysis(new Singly(model)), LastAnalysis(model));
    }

    [Fact]
    public void Lorenz96IsASpecialCase()
    {
        double[] x = new Lorenz96().SpinUp();
        Close(new Lorenz96().Forecast(x, 10), new LorenzIII(40, 8, waveWidth: 1, smoothing: 1, timeStep: 0.05).Forecast(x, 10), 1e-10);
    }

    [Fact]
    public void SteppingAllocatesNothing()
    {
        var model = new LorenzIII();
        double[] z = model.SpinUp(10);
        long before = GC.GetAllocatedBytesForCurrentThread();
        model.Advance(z, 0, 100, default);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    /// <summary>Lorenz's equations as written, with every sum taken in full.</summary>
    private sealed class Textbook(int n, int k, int i) : OdeModel(n, 0.001)
    {
        public override void Tendency(ReadOnlySpan<double> state, Span<double> rate)
        {
            const double B = 10, C = 2.5, F = 15;
            double alpha = ((3.0 * i * i) + 3) / ((2.0 * i * i * i) + (4 * i)), beta = ((2.0 * i * i) + 1) / (Math.Pow(i, 4) + (2 * i * i));
            double[] z = state.ToArray();
            double[] x = Field(p => Sum(i, halveEnds: true, j => (alpha - (beta * Math.Abs(j))) * At(z, p + j)));
            double[] y = Field(p => z[p] - x[p]), w = Field(p => Mean(j => At(x, p + j)));
            Field(p => (-At(w, p - (2 * k)) * At(w, p - k)) + Mean(j => At(w, p - k + j) * At(x, p + k + j))
                + (B * B * Bracket(y, y, p)) + (C * Bracket(y, x, p)) - x[p] - (B * y[p]) + F).CopyTo(rate);
        }

        private static double Sum(int reach, bool halveEnds, Func<int, double> term) =>
            Enumerable.Range(-reach, (2 * reach) + 1).Sum(j => (halveEnds && Math.Abs(j) == reach ? 0.5 : 1) * term(j));

        private double Mean(Func<int, double> term) => Sum(k / 2, k % 2 == 0, term) / k;

        private double Bracket(double[] a, double[] b, int p) => (-At(a, p - 2) * At(b, p - 1)) + (At(a, p - 1) * At(b, p + 1));

        private double At(double[] values, int p) => values[((p % Size) + Size) % Size];

        private double[] Field(Func<int, double> value) => [.. Enumerable.Range(0, Size).Select(value)];
    }
}
