using static BiasNotebooks.Tests.DenseProblem;

namespace BiasNotebooks.Tests.Variational;

/// <summary>Each variational scheme with a full R, beside the Kalman analysis in explicit matrices.</summary>
public class CorrelatedErrorTests
{
    [Theory]
    [ClassData(typeof(Seeds))]
    public void BlindThreeDVarIsTheKalmanAnalysis(int seed)
    {
        var problem = new DenseProblem(seed, correlated: true);
        VariationalMethod blind = problem.VarBC with { Correction = BiasCorrection.None };
        CycleEstimate estimate = problem.Start(blind).Cycle(default, problem.Observations);

        Vector<double> prior = problem.Background.SubVector(0, Size);
        Close(Kalman(prior, problem.StateCovariance, problem.StateH, problem.R, problem.Y), estimate.Analysis, 1e-10);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void VarBCIsTheKalmanAnalysisOfTheAugmentedState(int seed)
    {
        var problem = new DenseProblem(seed, correlated: true);
        CycleEstimate estimate = problem.Start(problem.VarBC).Cycle(default, problem.Observations);

        Vector<double> expected = Kalman(problem.Background, AugmentedB(problem), problem.H, problem.R, problem.Y);
        Close(expected, [.. estimate.Analysis, .. estimate.Coefficients], 1e-10);
        Close(problem.Y - (problem.H * problem.Background), estimate.PriorDepartures, 1e-10);
        Close(problem.Y - (problem.H * expected), estimate.AnalysisDepartures, 1e-10);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheOfflineSchemeFitsTheCoefficientsAndThenTheState(int seed)
    {
        var problem = new DenseProblem(seed, correlated: true);
        VariationalMethod offline = problem.VarBC with { Correction = BiasCorrection.Offline };
        CycleEstimate estimate = problem.Start(offline).Cycle(default, problem.Observations);

        var (x, beta) = (problem.Background.SubVector(0, Size), problem.Background.SubVector(Size, Coefficients));
        Vector<double> departures = problem.Y - (problem.StateH * x);
        beta = Kalman(beta, problem.CoefficientCovariance, problem.Predictors, problem.R, departures);
        x = Kalman(x, problem.StateCovariance, problem.StateH, problem.R, problem.Y - (problem.Predictors * beta));
        Close([.. x, .. beta], [.. estimate.Analysis, .. estimate.Coefficients], 1e-10);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void WeakConstraintFourDVarIsTheKalmanSmoother(int seed)
    {
        const int Steps = 3;
        var problem = new DenseProblem(seed, correlated: true, mostLag: 2);
        var random = new Random(-seed - 100);
        Matrix<double> m = (0.8 * Identity(Size)) + (0.1 * RandomMatrix(random, Size, Size));
        Matrix<double> q = 0.1 * RandomCovariance(random, Size);
        var method = problem.VarBC with { FourDimensional = true, ModelBiasCovariance = Covariance.Dense(q) };
        IAssimilation run = problem.Start(method, new LinearWithAdjoint(m));
        CycleEstimate estimate = run.Cycle(new(0, Steps), problem.Observations);

        // One step takes (x, β, η) to (M x + η, β, η).
        Matrix<double> step = Identity(Size + Coefficients + Size);
        step.SetSubMatrix(0, 0, m);
        step.SetSubMatrix(0, Size + Coefficients, Identity(Size));
        Matrix<double> h = problem.H.Append(Zeros(Count, Size));
        var rows = problem.Observations.Select((each, k) => h.Row(k) * step.Power(Steps - each.Site.Lag));
        Matrix<double> fromStart = Matrix<double>.Build.DenseOfRowVectors(rows);

        Vector<double> prior = Column([.. problem.Background, .. new double[Size]]);
        Vector<double> start = Kalman(prior, BlockDiagonal(AugmentedB(problem), q), fromStart, problem.R, problem.Y);
        Vector<double> end = step.Power(Steps) * start;
        Close(end, [.. estimate.Analysis, .. estimate.Coefficients, .. estimate.ModelBias], 1e-10);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void MatchupsHaveTheErrorsOfTheirDifferences(int seed)
    {
        var problem = new DenseProblem(seed, correlated: true);
        var rule = new MatchupRule("satellite", "anchor") { MaxDistance = 1.5, MismatchVariance = 0.2 };
        VariationalMethod method = problem.VarBC with { Matchups = [rule] };
        CycleEstimate estimate = problem.Start(method).Cycle(default, problem.Observations);

        IReadOnlyList<Matchup> pairs = MatchupRule.Match(problem.Observations, Circle, rule);
        Assert.NotEmpty(pairs);
        int[] biased = [.. pairs.Select(pair => pair.Biased)];
        int[] references = [.. pairs.Select(pair => pair.Reference)];
        Matrix<double> difference = Selection(Count, biased) - Selection(Count, references);
        Matrix<double> direct = Selection(Count, Enumerable.Range(0, Count).Except(biased).Except(references));

        // The differences see β alone, and count as independent of the observations that are assimilated directly.
        Matrix<double> h = (direct * problem.H).Stack(difference * Zeros(Count, Size).Append(problem.Predictors));
        Matrix<double> l = (difference * problem.R * difference.Transpose()) + (0.2 * Identity(pairs.Count));
        Matrix<double> r = BlockDiagonal(direct * problem.R * direct.Transpose(), l);
        Vector<double> y = direct.Stack(difference) * problem.Y;
        Vector<double> expected = Kalman(problem.Background, AugmentedB(problem), h, r, y);
        Close(expected, [.. estimate.Analysis, .. estimate.Coefficients], 1e-10);
    }

    [Fact]
    public void ARejectedObservationIsAsIfItWereNeverMade()
    {
        var problem = new DenseProblem(seed: 1, correlated: true);
        ObservingNetwork network = problem.Observations.Network.With("satellite", g => g with { BackgroundCheck = 20 });
        Observation[] spoilt = [.. problem.Observations];
        spoilt[4] = spoilt[4] with { Value = 1000 };
        CycleEstimate estimate = problem.Start(problem.VarBC, network: network).Cycle(default, new(network, spoilt));

        Matrix<double> kept = Identity(Count).RemoveRow(4);
        Matrix<double> r = kept * problem.R * kept.Transpose();
        var expected = Kalman(problem.Background, AugmentedB(problem), kept * problem.H, r, kept * problem.Y);
        Close(expected, [.. estimate.Analysis, .. estimate.Coefficients], 1e-10);
        Assert.Equal(Enumerable.Range(0, Count).Select(k => k == 4), estimate.Rejected);
    }

    private static Matrix<double> AugmentedB(DenseProblem problem) =>
        BlockDiagonal(problem.StateCovariance, problem.CoefficientCovariance);
}
