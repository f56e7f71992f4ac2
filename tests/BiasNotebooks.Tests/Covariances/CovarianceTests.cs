namespace BiasNotebooks.Tests.Covariances;

public class CovarianceTests
{
    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheRootRebuildsAMatrixOfAnyRankAndUnits(int seed)
    {
        var random = new Random(seed);
        var root = RandomMatrix(random, 12, seed);
        var units = Matrix<double>.Build.DenseDiagonal(12, 12, i => Math.Pow(10, i - 8));
        var covariance = Covariance.Dense(units * root * root.Transpose() * units);
        Assert.Equal(seed, covariance.Rank);
        Close(root * root.Transpose(), units.Inverse() * covariance.ToMatrix() * units.Inverse(), 1e-9);
    }

    [Fact]
    public void SoarIsEquation58()
    {
        var matrix = Covariance.Soar(new Ring(40), 2, 1.5, DistanceKind.Arc).ToMatrix();
        Close(Enumerable.Range(0, 40).Select(j => Math.Min(j, 40 - j) / 1.5).Select(r => 2 * (1 + r) * Math.Exp(-r)), matrix.Row(0), 1e-12);
    }

    [Theory]
    [InlineData(4, "-0.0029")]
    [InlineData(10, "-0.21")]
    public void ThePapersSoarIsRefusedWhereItIsIndefinite(double length, string eigenvalue) =>
        Refused(() => Covariance.Soar(new Ring(40), 1, length, DistanceKind.Arc), "SOAR", eigenvalue, "Chordal");

    [Theory]
    [InlineData(0.3)]
    [InlineData(4)]
    [InlineData(10)]
    [InlineData(1000)]
    public void ChordalCorrelationsAreValidAtEveryLength(double length)
    {
        double[] r = [.. Enumerable.Range(0, 40).Select(j => 40 / Math.PI * Math.Sin(Math.PI * j / 40) / length)];
        Close(r.Select(d => (1 + d) * Math.Exp(-d)), Covariance.Soar(new Ring(40), 1, length).ToMatrix().Row(0), 1e-10);
        Close(r.Select(d => Math.Exp(-d * d / 2)), Covariance.Gaussian(new Ring(40), 1, length).ToMatrix().Row(0), 1e-10);
    }

    [Theory]
    [InlineData(40, 20, 2, true, 5.33)]
    [InlineData(7, 5, 3, false, 1.5)]
    [InlineData(301, 3, 1, true, 2.5)]
    [InlineData(2, 200, 2, false, 0.6)]
    [InlineData(200, 1, 1, false, 80)]
    public void AGridCovarianceIsItsFormula(int columns, int rows, int layers, bool periodic, double length)
    {
        var grid = new Grid(columns, rows, layers, periodic: periodic);
        int centre = grid.Size / 3;
        Location from = grid.LocationOf(centre);
        double[] unit = grid.Field(at => at == from ? 1 : 0);
        double[] Expected(Func<double, double> correlation) => grid.Field(at => 2 * correlation(grid.ChordalDistance(from, at) / length) * Math.Pow(0.8, Math.Abs(at.Z - from.Z)));
        Close(Expected(r => Math.Exp(-r * r / 2)), Covariance.Gaussian(grid, 2, length, layerCorrelation: 0.8).Multiply(unit), 1e-6);
        Close(Expected(r => (1 + r) * Math.Exp(-r)), Covariance.Soar(grid, 2, length, layerCorrelation: 0.8).Multiply(unit), 1e-6);
    }

    [Fact]
    public void ALongRingNeedsNoDenseMatrix()
    {
        var unit = new double[20_000];
        unit[1] = 1;
        double[] row = Covariance.Soar(new Ring(unit.Length), 1, 3, DistanceKind.Arc).Multiply(unit);
        Close([1, 2 / Math.E, 2 / Math.E, 0], [row[1], row[4], row[^2], row[9000]], 1e-6);
        Refused(() => Covariance.Soar(new Grid(100, 100), 1, 3), "10000", "limit");
    }

    [Fact]
    public void SamplesHaveTheCovariance()
    {
        var random = new Random(1);
        foreach (Covariance covariance in new[] { Covariance.Soar(new Ring(6), 2, 1), Covariance.Diagonal([0, 0.5, 2]) })
        {
            // The standard error of a variance of 2 from 40,000 samples is 0.014.
            Close(covariance.ToMatrix(), Covariance.OfSamples(Enumerable.Range(0, 40_000).Select(_ => covariance.Sample(random))).ToMatrix(), 0.07);
        }
    }

    [Fact]
    public void BadMatricesAreNamedWithTheCause()
    {
        static Covariance Dense(double[,] values) => Covariance.Dense(Matrix<double>.Build.DenseOfArray(values), "Q");
        Refused(() => Dense(new double[,] { { 1, 0.5 }, { 0.4, 1 } }), "Q", "not symmetric");
        Refused(() => Dense(new double[,] { { 1, 2 }, { 2, 1 } }), "Q", "eigenvalue is -1");
        Refused(() => Dense(new double[,] { { 0, 1 }, { 1, 0 } }), "Q", "not positive semidefinite");
        Refused(() => Dense(new double[,] { { 1, 0 }, { 0, -1 } }), "Q", "negative variance");
        Refused(() => Dense(new double[,] { { 1, double.NaN }, { 0, 1 } }), "Q[0, 1]", "NaN");
        Refused(() => Dense(new double[,] { { 1, 0 } }), "Q", "square");
        Refused(() => Covariance.Diagonal([1.0, -2.0]), "variances[1]", "negative");
        Refused(() => Covariance.Soar(new Ring(4), -1, 1), "variance", "negative");
    }
}
