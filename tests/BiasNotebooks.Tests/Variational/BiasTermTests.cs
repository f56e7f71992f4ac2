namespace BiasNotebooks.Tests.Variational;

public class BiasTermTests
{
    private static readonly Ring Circle = new(10);
    private static readonly ObservingNetwork Network = new(
        new ObservationGroup("satellite", Sampling.Fixed(), 0.5) { BiasModel = new(2) }, new ObservationGroup("buoy", Sampling.Fixed(), 0.25));

    private static readonly MatchupRule Rule = new("satellite", "buoy") { MaxDistance = 0.5, MaxSteps = 1, MismatchVariance = 0.25 };

    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheConstraintHasTheSlidesGradientAndMinimum(int seed)
    {
        var p = new RandomProblem(seed);
        var constraint = new BiasConstraint("biased", 0.3 * seed) { ExpectedBias = -0.4, BiasVariance = 1.96 };
        CostTerm term = CostTerm.Constraints(p.Observations, p.Background.State, constraint);
        Vector<double> beta = Column(p.Background.Coefficients), b0 = Column(p.Biased.Select(_ => -0.4 - 0.7));
        double weight = constraint.Alpha * constraint.Alpha / 1.96;
        Close(weight * p.Predictors.TransposeThisAndMultiply((p.Predictors * beta) - b0), term.Gradient(p.Background).Coefficients, 1e-10);
        CostFunctionTests.CheckDerivatives(p.Cost + term, new(seed));

        // The penalty is an observation of P β, so the full gain with those rows appended gives the minimum.
        VarBCSystem s = p.Dense();
        Matrix<double> h = s.Operator.Stack(Zeros(b0.Count, s.StateSize).Append(p.Predictors));
        var r = BlockDiagonal(BlockDiagonal(s.BiasedErrorCovariance, s.AnchorErrorCovariance), Identity(b0.Count) / weight);
        Vector<double> v = Column([.. p.Background.State, .. beta]), y = Column([.. p.Biased - 0.7, .. p.Anchors, .. b0]);
        CycleEstimate analysis = p.Analyse(m => m with { Correction = BiasCorrection.VarBC, Constraints = [constraint] });
        Close(v + (KalmanGain(BlockDiagonal(s.StateCovariance, s.CoefficientCovariance), h, r) * (y - (h * v))), [.. analysis.Analysis, .. analysis.Coefficients], 1e-8);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void AlphaRunsFromVarBCToAnAnchor(int seed)
    {
        var p = new RandomProblem(seed);
        double[] With(params BiasConstraint[] constraints) => p.Analyse(m => m with { Correction = BiasCorrection.VarBC, Constraints = constraints }).Analysis;
        Assert.Equal(With(), With(new BiasConstraint("biased", 0)));
        Close(p.Analyse(m => m).Analysis, With(new BiasConstraint("biased", 3000)), 1e-4);
    }

    [Fact]
    public void MatchupsTakeTheClosestPairWithinTheDistanceAndTime()
    {
        ObservationSet set = Set((0, 5, 3, 9), (0, 9.9, 0, 4), (0, 0.4, 0, 7), (1, 0.1, 0, 1), (1, 5, 0, 2), (0, 7, 0, 3), (1, 7.6, 0, 3));
        Assert.Equal([new Matchup(1, 3, 3, 1)], MatchupRule.Match(set, Circle, Rule));
        Assert.Equal([0, 1, 5], MatchupRule.Match(set, Circle, Rule with { MaxDistance = 0.7, MaxSteps = 3 }).Select(m => m.Biased).Order());
    }

    [Theory]
    [InlineData(BiasCorrection.VarBC)]
    [InlineData(BiasCorrection.Offline)]
    public void AMatchedObservationIsNotAlsoAssimilated(BiasCorrection correction)
    {
        // Raising both by the same amount leaves their difference, and so must leave the analysis.
        CycleEstimate Analyse(double shift) => Run(correction, Set((0, 2, 0, 4 + shift), (1, 2, 0, 1 + shift), (0, 6, 0, 5)));
        Close(Analyse(0).Analysis, Analyse(100).Analysis, 1e-12);
        Assert.Equal(0, Analyse(100).Analysis[2]);

        // β has prior variance 2, and z = 3 has variance 1. VarBC also sees the unmatched 5, with variance 1 + 0.5.
        double expected = correction == BiasCorrection.Offline ? 3 / (0.5 + 1) : (3 + (5 / 1.5)) / (0.5 + 1 + (1 / 1.5));
        Close([expected, (5 - expected) / 1.5], [Analyse(0).Coefficients[0], Analyse(0).Analysis[6]], 1e-8);
    }

    [Fact]
    public void TheFourTermCostHasTheRightDerivatives()
    {
        ObservationSet set = Set((0, 2.2, 0, 4), (1, 2, 0, 1), (0, 6.5, 0, 5), (1, 8, 0, 1));
        IReadOnlyList<Matchup> matchups = MatchupRule.Match(set, Circle, Rule);
        var cost = new CostFunction(new(new double[10], [1], [])) { StateCovariance = Covariance.Soar(Circle, 1, 1), CoefficientCovariance = Network.CoefficientCovariance }
            + CostTerm.Observations(set, new double[10], matchups) + CostTerm.BiasObservations(set, new double[10], matchups);
        Close([(16 / 0.5 / 2) + (1 / 0.25 / 2), 2], cost.Terms.Select(term => term.Value(cost.Background)), 1e-12);
        CostFunctionTests.CheckDerivatives(cost, new(1));
    }

    [Fact]
    public void SettingsThatCannotActAreRefused()
    {
        Refused(() => Run(BiasCorrection.None, Set()), "Matchups", "VarBC");
        Refused(() => MatchupRule.Match(Set(), Circle, new MatchupRule("satellite", "satellite")), "must be an anchor");
        Refused(() => CostTerm.Constraints(Set(), new double[10], new BiasConstraint("buoy", 1)), "'buoy'", "anchor");
        Refused(() => CostTerm.Constraints(Set(), new double[10], new BiasConstraint("sat", 1)), "'sat'", "satellite, buoy");
    }

    private static ObservationSet Set(params (int Group, double At, int Lag, double Value)[] rows) =>
        new(Network, rows.Select(row => new Observation(row.Group, Site.At(Circle, new(row.At)) with { Lag = row.Lag }, row.Value)));

    private static CycleEstimate Run(BiasCorrection correction, ObservationSet set) =>
        new VariationalMethod(Covariance.Diagonal(10, variance: 1)) { Correction = correction, Matchups = [Rule], Minimiser = new() { Tolerance = 1e-12 } }
            .Start(new(new LinearModel(Identity(10)), Network, new double[10])).Cycle(default, set);
}
