namespace BiasNotebooks.Tests.Theory;

public class VarBCSystemTests
{
    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheFourGainsMakeTheFullGain(int seed)
    {
        VarBCSystem s = RandomSystem(seed);
        Matrix<double> b = BlockDiagonal(s.StateCovariance, s.CoefficientCovariance);
        var gain = KalmanGain(b, s.Operator, BlockDiagonal(s.BiasedErrorCovariance, s.AnchorErrorCovariance));
        Close(gain, s.Gain, 1e-10);

        int n = s.StateSize, r = s.CoefficientCount;
        var map = Identity(n + r) - (gain * s.Operator);
        Close(map.SubMatrix(n, r, 0, n), s.SensitivityToState, 1e-10);
        Close(map.SubMatrix(n, r, n, r), s.SensitivityToCoefficients, 1e-10);
        Close(map * b, s.AnalysisError(s.BackgroundError(Column(new double[n]))).Covariance, 1e-10);
    }

    // From an independent NumPy program written from the paper.
    [Theory]
    [InlineData(0.5, 0.9407, 0.3642, 0.5764)]
    [InlineData(1, 0.9691, 0.6280, 0.3411)]
    [InlineData(2, 0.9533, 0.7609, 0.1924)]
    [InlineData(3, 0.9412, 0.8059, 0.1353)]
    public void Figure3HasTheReferenceRatios(double length, double underBiased, double underAnchors, double everywhere)
    {
        int[] even = [.. Enumerable.Range(0, 20).Select(k => 2 * k)];
        var system = new VarBCSystem(
            Covariance.Soar(new Ring(40), 1, length, DistanceKind.Arc).ToMatrix(), Identity(1),
            Selection(40, even), Selection(40, even.Select(k => k + 1)), Ones(20, 1), Identity(20), Identity(20));
        double Ratio(double atEven, double atOdd) =>
            system.AnalysisError(system.BackgroundError(Column(Enumerable.Range(0, 40).Select(k => k % 2 == 0 ? atEven : atOdd)))).CoefficientBiasRatio[0];
        Close([underBiased, underAnchors, everywhere], [Ratio(0.3, 0), Ratio(0, 0.3), Ratio(0.3, 0.3)], 5e-5);
    }

    [Fact]
    public void CycledErrorsMatchAMonteCarloRun()
    {
        var ring = new Ring(3);
        var m = Matrix<double>.Build.DenseOfRowMajor(3, 3, [0.9, 0.2, 0, -0.2, 0.9, 0.1, 0, 0.1, 0.8]);
        Covariance b = Covariance.Soar(ring, 0.5, 1);
        var system = new VarBCSystem(b.ToMatrix(), 0.1 * Identity(1), Identity(3), Selection(3, [1]), Ones(3, 1), Identity(3), 0.5 * Identity(1));
        ErrorStatistics theory = system.CycledErrors(system.BackgroundError(Column(0, 0, 0)), Enumerable.Repeat(new LinearForecast(m, Column(0.3, 0.1, 0)), 5))[5];

        var network = new ObservingNetwork(
            new ObservationGroup("biased", Sampling.Variables(ring), 1) { BiasModel = new(0.1) }, new ObservationGroup("anchor", Sampling.Variables(ring, [1]), 0.5));
        var experiment = new TwinExperiment(new LinearModel(m), network, new VariationalMethod(b) { Correction = BiasCorrection.VarBC }, [1, 2, 3])
        {
            Cycles = 6,
            Realisations = 4000,
            TrueModelBias = [-0.3, -0.1, 0],
            InitialError = b,
            PerturbCoefficients = true,
        };
        var beta = Estimate.MeanOf(experiment.Run().At(5).Select(c => c.Coefficients[0]));
        Assert.Equal(theory.CoefficientMeanError[0], beta.Value, 4.5 * beta.StandardError);
        Assert.Equal(1, beta.StandardError * Math.Sqrt(4000) / theory.CoefficientSd[0], 0.05);
    }

    [Fact]
    public void BadMatricesAreNamed()
    {
        Matrix<double> i = Identity(2), c = Ones(2, 1), one = Identity(1);
        Refused(() => new VarBCSystem(i, one, Identity(3), i, c, i, i), "H1", "3 × 3");
        Refused(() => new VarBCSystem(i, one, i, i, i, i, i), "predictors", "2 × 1");
        Refused(() => new VarBCSystem(i, one, i, i, c, Ones(2, 2), i), "R1", "positive definite");
        Refused(() => new VarBCSystem(i, 1e20 * one, i, i, c, i, i), "H B Hᵀ + R", "positive definite");
        Refused(() => new VarBCSystem(i, -one, i, i, c, i, i), "Bbeta", "negative variance");
        Refused(() => new VarBCSystem(i, one, i, double.NaN * i, c, i, i), "H2", "NaN");
    }

    /// <summary>A system of random sizes. Every fourth seed has no anchors.</summary>
    internal static VarBCSystem RandomSystem(int seed)
    {
        var random = new Random(seed);
        int n = random.Next(1, 9), r = random.Next(1, 4), m1 = random.Next(3, 9), m2 = seed % 4;
        return new(
            RandomCovariance(random, n), RandomCovariance(random, r), RandomMatrix(random, m1, n), RandomMatrix(random, m2, n),
            RandomMatrix(random, m1, r), RandomCovariance(random, m1), RandomCovariance(random, m2));
    }
}
