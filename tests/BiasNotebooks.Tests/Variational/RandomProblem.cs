namespace BiasNotebooks.Tests.Variational;

/// <summary>One analysis with random matrices, both as a cost function and in dense form. The static offset is 0.7.</summary>
internal sealed class RandomProblem
{
    private readonly Matrix<double> _b, _h1, _h2;

    public RandomProblem(int seed, IObservationOperator? nonlinear = null)
    {
        var random = new Random(seed);
        int n = random.Next(3, 12), m1 = random.Next(4, 12), m2 = seed % 4;
        (_b, _h1, _h2) = (RandomCovariance(random, n), RandomMatrix(random, m1, n), RandomMatrix(random, m2, n));
        (Biased, Anchors, CoefficientCovariance) = (Column(random.NextNormals(m1)), Column(random.NextNormals(m2)), RandomCovariance(random, 4));
        Background = new(random.NextNormals(n), random.NextNormals(4), []);
        double[] scan = [.. Enumerable.Range(0, m1).Select(_ => (2 * random.NextDouble()) - 1)];
        var seen = _h1 * Column(Background.State);
        Predictors = Matrix<double>.Build.DenseOfRows(scan.Select((s, i) => new[] { 1, (seen[i] - 1) / 2, s, ((3 * s * s) - 1) / 2 }));

        var bias = new BiasModel(Covariance.Dense(CoefficientCovariance), Predictor.Constant, Predictor.State(1, 2), Predictor.Scan(2)) { StaticOffset = 0.7 };
        Network = new(new ObservationGroup("biased", Sampling.Fixed(), 0.5) { BiasModel = bias, Operator = nonlinear }, new ObservationGroup("anchor", Sampling.Fixed(), 2));
        Observations = new(Network, [
            .. Biased.Select((y, i) => new Observation(0, new(new(i), Stencil.Dense(_h1.Row(i).ToArray())) { Scan = scan[i] }, y)),
            .. Anchors.Select((y, i) => new Observation(1, new(new(i), Stencil.Dense(_h2.Row(i).ToArray())), y))]);
        Cost = new CostFunction(Background) { StateCovariance = Covariance.Dense(_b), CoefficientCovariance = Network.CoefficientCovariance }
            + CostTerm.Observations(Observations, Background.State);
    }

    public Vector<double> Biased { get; }

    public Vector<double> Anchors { get; }

    public Matrix<double> Predictors { get; }

    public Matrix<double> CoefficientCovariance { get; }

    public Unknowns Background { get; }

    public ObservingNetwork Network { get; }

    public ObservationSet Observations { get; }

    public CostFunction Cost { get; }

    public VarBCSystem Dense(double stateFactor = 1, double coefficientFactor = 1) =>
        new(stateFactor * _b, coefficientFactor * CoefficientCovariance, _h1, _h2, Predictors, 0.5 * Identity(Biased.Count), 2 * Identity(Anchors.Count));

    /// <summary>The analysis of a method, with no forecast before it.</summary>
    public CycleEstimate Analyse(Func<VariationalMethod, VariationalMethod> settings) =>
        settings(new(Cost.StateCovariance!) { Minimiser = new() { Tolerance = 1e-12 } })
            .Start(new(new LinearModel(Identity(_b.RowCount)), Network, Background.State) { Coefficients = Background.Coefficients })
            .Cycle(default, Observations);
}
