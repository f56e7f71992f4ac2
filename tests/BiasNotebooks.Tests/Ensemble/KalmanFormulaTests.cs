using static BiasNotebooks.Tests.DenseProblem;

namespace BiasNotebooks.Tests.Ensemble;

/// <summary>One analysis by each filter, beside the formulas in explicit matrices.</summary>
[Trait("Kind", "Vectorised")]
public class KalmanFormulaTests
{
    private static readonly EnsembleMethod Etkf = new(Members) { Update = EnsembleUpdate.Letkf };

    public static TheoryData<string, bool> FiltersAndCorrelation =>
        new() { { "eakf", false }, { "eakf", true }, { "letkf", false }, { "letkf", true } };

    [Theory]
    [MemberData(nameof(FiltersAndCorrelation))]
    public void WithoutLocalizationTheMeanAndCovarianceAreKalmans(string filter, bool correlated)
    {
        foreach (int seed in Enumerable.Range(1, 6))
        {
            var problem = new DenseProblem(seed, correlated);
            Matrix<double> posterior = problem.Analyse(Filter(filter) with { Inflation = Inflation.Fixed(1.3) });

            Matrix<double> p = 1.3 * CovarianceOf(problem.Ensemble);
            Close(Kalman(MeanOf(problem.Ensemble), p, problem.H, problem.R, problem.Y), MeanOf(posterior), 1e-10);
            Close(p - (KalmanGain(p, problem.H, problem.R) * problem.H * p), CovarianceOf(posterior), 1e-10);
        }
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheEtkfsMembersAreThoseOfTheSymmetricRoot(int seed)
    {
        var problem = new DenseProblem(seed, correlated: true);
        Close(Transformed(problem, problem.R.Inverse()), problem.Analyse(Etkf), 1e-10);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void EachVariableHasTheAnalysisOfItsOwnTaperedObservations(int seed)
    {
        // The narrowest tapers leave some variables with no observation, and the widest reach round the ring.
        var problem = new DenseProblem(seed, correlated: false);
        double halfWidth = 0.3 * seed;
        Matrix<double> posterior = problem.Analyse(Etkf with { HalfWidth = halfWidth });
        for (int i = 0; i < Size; i++)
        {
            Matrix<double> local = Transformed(problem, TaperedPrecision(problem, i, halfWidth));
            Close(local.Column(i), posterior.Column(i), 1e-10);
        }
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void ACoefficientTakesTheWeightedMeanOfTheLocalAnalyses(int seed)
    {
        var problem = new DenseProblem(seed, correlated: false);
        double halfWidth = 0.3 * seed;
        Matrix<double> posterior = problem.Analyse(Etkf with { HalfWidth = halfWidth });
        for (int column = Size; column < Size + Coefficients; column++)
        {
            Vector<double> predictor = problem.H.Column(column);
            Vector<double> sum = Column(new double[Members]);
            double total = 0;
            for (int i = 0; i < Size; i++)
            {
                Matrix<double> precision = TaperedPrecision(problem, i, halfWidth);
                double weight = predictor * (precision * predictor);
                sum += weight * Transformed(problem, precision).Column(column);
                total += weight;
            }

            Close(sum / total, posterior.Column(column), 1e-10);
        }
    }

    [Theory]
    [InlineData("eakf")]
    [InlineData("letkf")]
    public void ARejectedObservationIsAsIfItWereNeverMade(string filter)
    {
        var problem = new DenseProblem(seed: 1, correlated: true);
        ObservingNetwork network = problem.Observations.Network.With("satellite", g => g with { BackgroundCheck = 20 });
        Observation[] spoilt = [.. problem.Observations];
        spoilt[4] = spoilt[4] with { Value = 1000 };
        Matrix<double> posterior = problem.Analyse(Filter(filter), new(network, spoilt));

        Matrix<double> kept = Identity(Count).RemoveRow(4);
        Matrix<double> r = kept * problem.R * kept.Transpose();
        Matrix<double> p = CovarianceOf(problem.Ensemble);
        Close(Kalman(MeanOf(problem.Ensemble), p, kept * problem.H, r, kept * problem.Y), MeanOf(posterior), 1e-10);
    }

    [Theory]
    [InlineData("eakf", 0.3)]
    [InlineData("letkf", 0.3)]
    [InlineData("letkf", 1)]
    public void RelaxationGivesBackItsShareOfEachSpread(string filter, double share)
    {
        var problem = new DenseProblem(seed: 2, correlated: false);
        Matrix<double> posterior = problem.Analyse(Filter(filter) with { RelaxToPriorSpread = share });

        static Vector<double> Sds(Matrix<double> covariance) => covariance.Diagonal().PointwiseSqrt();
        Matrix<double> p = CovarianceOf(problem.Ensemble);
        Matrix<double> analysed = p - (KalmanGain(p, problem.H, problem.R) * problem.H * p);
        Close((share * Sds(p)) + ((1 - share) * Sds(analysed)), Sds(CovarianceOf(posterior)), 1e-10);
        Close(Kalman(MeanOf(problem.Ensemble), p, problem.H, problem.R, problem.Y), MeanOf(posterior), 1e-10);
    }

    [Theory]
    [InlineData("eakf")]
    [InlineData("letkf")]
    public void ALocalizedFilterLeavesACoefficientWhosePredictorIsZero(string filter)
    {
        // At the centre of the scan, the second predictor is zero.
        var problem = new DenseProblem(seed: 3, correlated: false);
        Observation first = problem.Observations[0];
        Observation central = first with { Site = first.Site with { Scan = 0 } };
        var observations = new ObservationSet(problem.Observations.Network, [central]);
        Matrix<double> posterior = problem.Analyse(Filter(filter) with { HalfWidth = 2 }, observations);

        Close(problem.Ensemble.Column(Size + 1), posterior.Column(Size + 1), 1e-14);
        Assert.True((problem.Ensemble.Column(Size) - posterior.Column(Size)).InfinityNorm() > 0.01);
    }

    private static EnsembleMethod Filter(string name) => name == "letkf" ? Etkf : new(Members);

    private static Matrix<double> TaperedPrecision(DenseProblem problem, int variable, double halfWidth)
    {
        double TaperOf(Observation each) => Localization.GaspariCohn(Arc(variable, each.Site.Location.X), halfWidth);
        double[] tapers = [.. problem.Observations.Select(TaperOf)];
        return Matrix<double>.Build.DenseOfDiagonalArray(tapers) * problem.R.Inverse();
    }

    /// <summary>The whole ensemble after the ETKF, for a given R⁻¹.</summary>
    private static Matrix<double> Transformed(DenseProblem problem, Matrix<double> precision)
    {
        Matrix<double> x = AnomaliesOf(problem.Ensemble);
        Matrix<double> y = problem.H * x.Transpose();
        Vector<double> mean = MeanOf(problem.Ensemble);

        // P̃ = [(N − 1) I + Yᵀ R⁻¹ Y]⁻¹, w = P̃ Yᵀ R⁻¹ d and W = [(N − 1) P̃]^½.
        Matrix<double> p = (((Members - 1) * Identity(Members)) + (y.Transpose() * precision * y)).Inverse();
        Vector<double> w = p * y.Transpose() * precision * (problem.Y - (problem.H * mean));
        var parts = ((Members - 1) * p).Evd(Symmetricity.Symmetric);
        Matrix<double> root = parts.EigenVectors * parts.D.PointwiseSqrt() * parts.EigenVectors.Transpose();
        return (Ones(Members, 1) * (mean + (w * x)).ToRowMatrix()) + (root * x);
    }
}
