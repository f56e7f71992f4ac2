using static BiasNotebooks.Tests.Theory.VarBCSystemTests;

namespace BiasNotebooks.Tests.Theory;

public class DesignTests
{
    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheEquilibriumIsWhereTheRecursionEnds(int seed)
    {
        VarBCSystem system = RandomSystem(seed);
        int n = system.StateSize;
        var m = RandomMatrix(new(seed), n, n);
        var forecast = new LinearForecast(0.6 * m / m.L2Norm(), Column(new Random(seed).NextNormals(n)));
        var equilibrium = Equilibrium.Of(system, forecast);
        ErrorStatistics last = system.CycledErrors(system.BackgroundError(Column(new double[n])), Enumerable.Repeat(forecast, 6 * (int)equilibrium.CyclesToConverge))[^1];
        Close(last.Mean, equilibrium.Errors!.Mean, 1e-7);
        Close(last.Covariance, equilibrium.Errors.Covariance, 1e-7);
    }

    [Theory]
    [InlineData(0.9, true)]
    [InlineData(1.0, false)]
    [InlineData(1.2, false)]
    public void WithoutAnchorsOnlyADampedModelSettles(double m, bool settles)
    {
        var system = new VarBCSystem(Identity(1), Identity(1), Identity(1), Zeros(0, 1), Ones(1, 1), Identity(1), Zeros(0, 0));
        var equilibrium = Equilibrium.Of(system, new(m * Identity(1), Column(0.1)));
        Assert.Equal(settles, equilibrium.Errors is not null);
        Assert.Equal(settles, double.IsFinite(equilibrium.CyclesToConverge));

        // The state ends at the model's own climate, 0.1 / (1 − m), and β cancels it.
        Close(settles ? [1, -1] : [], equilibrium.Errors?.Mean.ToArray() ?? [], 1e-10);
    }

    [Fact]
    public void ConfoundedBiasesAreThoseThatNoObservationSees()
    {
        // Three coefficients: an offset for each half of four variables, and a copy of the first in other units.
        var c = Matrix<double>.Build.DenseOfRowMajor(4, 3, [1, 0, 1000, 1, 0, 1000, 0, 1, 0, 0, 1, 0]);
        VarBCSystem With(params int[] anchors) => new(Identity(4), Identity(3), Identity(4), Selection(4, anchors), c, Identity(4), Identity(anchors.Length));
        Assert.Equal([3, 2, 2, 1], new[] { With(), With(0), With(0, 1), With(0, 3) }.Select(system => ConfoundedBias.In(system).Count));
        Assert.All(ConfoundedBias.In(With(0)), pair => Close(new double[5], With(0).Operator * Column([.. pair.StateError, .. pair.CoefficientError]), 1e-6));

        ConfoundedBias only = Assert.Single(ConfoundedBias.In(new(Identity(2), Identity(1), Selection(2, [0]), Selection(2, [1]), Ones(1, 1), Identity(1), Identity(1))));
        Close([-1, 0, 1, -0.1, 0], [.. only.StateError, .. only.CoefficientError, .. only.ModelError(0.9 * Identity(2))], 1e-8);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void PlacementMatchesAnExhaustiveSearchOfFullAnalyses(int seed)
    {
        VarBCSystem s = RandomSystem(seed);
        var random = new Random(100 + seed);
        int n = s.StateSize;
        Matrix<double> candidates = RandomMatrix(random, 9, n), possible = seed % 2 * RandomCovariance(random, n);
        var bias = Column(random.NextNormals(n));
        double Direct(int[] chosen)
        {
            var added = new VarBCSystem(
                s.StateCovariance, s.CoefficientCovariance, s.BiasedOperator, Matrix<double>.Build.DenseOfRowVectors([.. s.AnchorOperator.EnumerateRows(), .. chosen.Select(j => candidates.Row(j))]),
                s.Predictors, s.BiasedErrorCovariance, BlockDiagonal(s.AnchorErrorCovariance, 0.3 * Identity(3)));
            Matrix<double> route = added.SensitivityToState, random = added.AnalysisError(added.BackgroundError(bias)).Covariance.SubMatrix(n, s.CoefficientCount, n, s.CoefficientCount);
            return Math.Sqrt((s.Predictors * (random + (route * (possible + bias.OuterProduct(bias)) * route.Transpose())) * s.Predictors.Transpose()).Diagonal().Average());
        }

        var placement = new AnchorPlacement(s, candidates, 0.3, bias, Covariance.Dense(possible));
        int[][] all = [.. from a in Enumerable.Range(0, 9) from b in Enumerable.Range(0, a) from c in Enumerable.Range(0, b) select new[] { a, b, c }];
        Close(all.Select(Direct), all.Select(chosen => placement.ExpectedError(chosen)), 1e-9);
        Assert.Equal(all.Min(Direct), Direct(placement.Choose(3)), 1e-9);
    }

    [Fact]
    public void TheBestAlphaIsFoundWhereverItLies()
    {
        Matrix<double> one = Identity(1);
        for (double error = 0.01; error < 4; error += 0.04)
        {
            var design = new ConstraintDesign(new(one, one, one, one, one, one, one), new(0.9 * one, Column(0.5)), Column(error));
            double best = design.Errors(design.BestAlpha()!.Value)!.StateRmse;
            Assert.All(new[] { 0, 0.01, 0.1, 0.3, 1, 3, 100 }, alpha => Assert.True(design.Errors(alpha)!.StateRmse >= best - 1e-9));
        }
    }

    [Theory]
    [InlineData(30, 12)]
    [InlineData(30, 0)]
    [InlineData(2, 1)]
    public void WithoutAConstraintTheCondensedObservationsGiveTheFullSystemsErrors(int biased, int anchors)
    {
        var random = new Random(biased + anchors);
        Matrix<double> Draw(int rows, int columns) =>
            Matrix<double>.Build.Dense(rows, columns, (_, _) => random.NextNormal());
        Matrix<double> Correlated(int size) =>
            Matrix<double>.Build.Dense(size, size, (i, j) => Math.Pow(0.6, Math.Abs(i - j)));

        var system = new VarBCSystem(
            Correlated(4), Correlated(2), Draw(biased, 4), Draw(anchors, 4), Draw(biased, 2), Correlated(biased), Correlated(anchors));
        var forecast = new LinearForecast(0.8 * Identity(4), Column(0.1, 0.2, -0.3, 0.4));
        ErrorStatistics full = Equilibrium.Of(system, forecast).Errors!;
        ErrorStatistics condensed = new ConstraintDesign(system, forecast, Column(0.5, 0.5)).Errors(0)!;
        Close(full.Mean.ToArray(), condensed.Mean.ToArray(), 1e-10);
        Close(full.Covariance.ToColumnMajorArray(), condensed.Covariance.ToColumnMajorArray(), 1e-10);
    }

    [Fact]
    public void TheConstraintsErrorsAreThoseOfACycledRunAndItsBestAlphaIsAMinimum()
    {
        var m = Matrix<double>.Build.DenseOfRowMajor(2, 2, [0.8, 0.1, -0.1, 0.8]);
        var system = new VarBCSystem(0.3 * Identity(2), 0.05 * Identity(1), Identity(2), Zeros(0, 2), Ones(2, 1), 0.5 * Identity(2), Zeros(0, 0));
        var design = new ConstraintDesign(system, new(m, Column(0.2, 0.3)), Column(0.2 - 1));
        var network = new ObservingNetwork(new ObservationGroup("biased", Sampling.Variables(new Ring(2)), 0.5) { TrueBias = 1, BiasModel = new(0.05) });
        var method = new VariationalMethod(Covariance.Diagonal(2, variance: 0.3)) { Correction = BiasCorrection.VarBC, Constraints = [new("biased", 0.7) { ExpectedBias = 0.2 }] };
        TwinResult run = new TwinExperiment(new LinearModel(m), network, method, [0, 0]) { TrueModelBias = [-0.2, -0.3], Cycles = 20_000, SpinUpCycles = 200 }.Run();
        ErrorStatistics theory = design.Errors(0.7)!;
        Close([theory.CoefficientMeanError[0], theory.StateRmse], [run.Score(c => c.Coefficients[0] - 1).Value, run.Score(c => c.AnalysisRmse * c.AnalysisRmse).Sqrt().Value], 0.015);

        ConstraintDesign uncertain = design with { ExpectedBiasError = Column(0.0), ExpectedBiasCovariance = Covariance.Diagonal(1, variance: 0.64) };
        double Square(ConstraintDesign d, double alpha) => Math.Pow(d.Errors(alpha)!.StateRmse, 2);
        Assert.Equal((Square(design, 0.7) + Square(design with { ExpectedBiasError = Column(0.8) }, 0.7)) / 2, Square(uncertain, 0.7), 1e-10);
        double best = uncertain.BestAlpha()!.Value;
        Assert.All(new[] { 0, 0.95 * best, 1.05 * best, 100 }, alpha => Assert.True(Square(uncertain, alpha) > Square(uncertain, best)));
    }
}
