namespace BiasNotebooks.Tests;

/// <summary>
/// One window on a small ring, both as the library's objects and as explicit matrices. A biased satellite and an anchor
/// take turns in the list, so that a correlated group does not lie in one piece.
/// </summary>
internal sealed class DenseProblem
{
    public const int Size = 10, Count = 12, Members = 8, Coefficients = 2;
    public const double LengthScale = 2, Share = 0.8, AnchorCorrelation = 0.4;
    public static readonly Ring Circle = new(Size);
    public static readonly Minimiser Exact = new() { Tolerance = 1e-13 };

    /// <param name="seed">Seeds every number in the problem.</param>
    /// <param name="correlated">Whether the errors within each group are correlated.</param>
    /// <param name="mostLag">The lag of the earliest observations.</param>
    public DenseProblem(int seed, bool correlated, int mostLag = 0)
    {
        var random = new Random(seed);
        Ensemble = RandomMatrix(random, Members, Size + Coefficients);
        Background = Column(random.NextNormals(Size + Coefficients));
        StateCovariance = RandomCovariance(random, Size);
        CoefficientCovariance = RandomCovariance(random, Coefficients);

        var satellite = new ObservationGroup("satellite", Sampling.Fixed(), 1)
        {
            BiasModel = new(Covariance.Dense(CoefficientCovariance), Predictor.Constant, Predictor.Scan(1)),
        };
        var anchor = new ObservationGroup("anchor", Sampling.Fixed(), 1);
        if (correlated)
        {
            satellite = satellite with { ErrorCorrelation = ErrorCorrelation.Exponential(Circle, LengthScale, Share) };
            anchor = anchor with { ErrorCorrelation = ErrorCorrelation.Uniform(AnchorCorrelation) };
        }

        var network = new ObservingNetwork(satellite, anchor);
        Observations = new(network, Enumerable.Range(0, Count).Select(k => Draw(random, k, mostLag)));
        Y = Column(Observations.Select(observation => observation.Value));
        H = Matrix<double>.Build.DenseOfRows(Observations.Select(RowOfH));
        R = Matrix<double>.Build.Dense(Count, Count, (a, b) => ErrorCovariance(a, b, correlated));
    }

    public ObservationSet Observations { get; }

    /// <summary>A row (x, β) for each member.</summary>
    public Matrix<double> Ensemble { get; }

    /// <summary>(xᵇ, βᵇ), for the variational methods.</summary>
    public Vector<double> Background { get; }

    public Matrix<double> StateCovariance { get; }

    public Matrix<double> CoefficientCovariance { get; }

    public Vector<double> Y { get; }

    /// <summary>The operator on (x, β).</summary>
    public Matrix<double> H { get; }

    public Matrix<double> R { get; }

    public Matrix<double> StateH => H.SubMatrix(0, Count, 0, Size);

    public Matrix<double> Predictors => H.SubMatrix(0, Count, Size, Coefficients);

    public double[][] States => Ensemble.SubMatrix(0, Members, 0, Size).ToRowArrays();

    public VariationalMethod VarBC => new(Covariance.Dense(StateCovariance))
    {
        Correction = BiasCorrection.VarBC,
        Minimiser = Exact,
    };

    public static double Chord(double a, double b) => Size / Math.PI * Math.Abs(Math.Sin(Math.PI * (a - b) / Size));

    public static double Arc(double a, double b) => Math.Min(Math.Abs(a - b), Size - Math.Abs(a - b));

    public static Vector<double> MeanOf(Matrix<double> members) => members.ColumnSums() / members.RowCount;

    public static Matrix<double> AnomaliesOf(Matrix<double> members) =>
        members - (Ones(members.RowCount, members.RowCount) * members / members.RowCount);

    public static Matrix<double> CovarianceOf(Matrix<double> members) =>
        AnomaliesOf(members).TransposeThisAndMultiply(AnomaliesOf(members)) / (members.RowCount - 1);

    public static Vector<double> Kalman(
        Vector<double> prior, Matrix<double> b, Matrix<double> h, Matrix<double> r, Vector<double> y) =>
        prior + (KalmanGain(b, h, r) * (y - (h * prior)));

    /// <summary>One analysis of the ensemble, with a row (x, β) for each member.</summary>
    public Matrix<double> Analyse(EnsembleMethod method, ObservationSet? observations = null)
    {
        var prior = new EnsembleState(States) { Coefficients = [.. Ensemble.ToRowArrays().Select(row => row[Size..])] };
        method = method with { EstimateObservationBias = true };
        EnsembleState posterior = method.Analyse(prior, Circle, observations ?? Observations);
        var rows = posterior.Members.Zip(posterior.Coefficients!, (state, beta) => state.Concat(beta));
        return Matrix<double>.Build.DenseOfRows(rows);
    }

    /// <summary>Starts a method from the background. The default model leaves the state as it is.</summary>
    public IAssimilation Start(IMethod method, IModel? model = null, ObservingNetwork? network = null)
    {
        double[] background = [.. Background];
        model ??= new LinearModel(Identity(Size));
        network ??= Observations.Network;
        return method.Start(new(model, network, background[..Size]) { Coefficients = background[Size..] });
    }

    private static Observation Draw(Random random, int k, int mostLag)
    {
        Site site = Site.At(Circle, new(Size * random.NextDouble())) with
        {
            Scan = Math.Tanh(random.NextNormal()),
            Lag = k / 2 % (mostLag + 1),
        };
        return new(k % 2, site, random.NextNormal()) { ErrorVariance = 0.3 + random.NextDouble() };
    }

    private static double[] RowOfH(Observation observation)
    {
        double x = observation.Site.Location.X;
        IEnumerable<double> weights = Enumerable.Range(0, Size).Select(i => Math.Max(0, 1 - Arc(i, x)));
        return observation.Group == 0 ? [.. weights, 1, observation.Site.Scan] : [.. weights, 0, 0];
    }

    private double ErrorCovariance(int a, int b, bool correlated)
    {
        var (first, second) = (Observations[a], Observations[b]);
        double scale = Math.Sqrt(first.ErrorVariance!.Value * second.ErrorVariance!.Value);
        if (a == b || !correlated || first.Group != second.Group)
        {
            return a == b ? scale : 0;
        }

        if (first.Group == 1)
        {
            return AnchorCorrelation * scale;
        }

        double distance = Chord(first.Site.Location.X, second.Site.Location.X);
        return first.Site.Lag == second.Site.Lag ? Share * Math.Exp(-distance / LengthScale) * scale : 0;
    }
}
