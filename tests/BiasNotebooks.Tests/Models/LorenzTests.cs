namespace BiasNotebooks.Tests.Models;

public class LorenzTests
{
    [Theory]
    [ClassData(typeof(Seeds))]
    public void Lorenz96TendencyIsEquation55(int seed)
    {
        int n = 3 + seed;
        double[] x = new Random(seed).NextNormals(n), rate = new double[n];
        new Lorenz96(n, forcing: 7).Tendency(x, rate);
        double X(int k) => x[(k + n) % n];
        Close(Enumerable.Range(0, n).Select(k => (-X(k - 2) * X(k - 1)) + (X(k - 1) * X(k + 1)) - X(k) + 7), rate, 1e-13);
    }

    [Fact]
    public void AUniformLorenz96StateRelaxesExponentially() =>
        Close(Enumerable.Repeat(8 - (7 * Math.Exp(-1)), 5), new Lorenz96(5, 8, 0.01).Forecast([1, 1, 1, 1, 1], 100), 1e-9);

    [Fact]
    public void Lorenz63RestsAtItsFixedPoint()
    {
        double[] rest = [Math.Sqrt(72), Math.Sqrt(72), 27];
        Close(rest, new Lorenz63().Forecast(rest, 100), 1e-11);
    }

    [Fact]
    public void RungeKuttaIsFourthOrder()
    {
        double[] Run(int steps) => new Lorenz63(timeStep: 0.2 / steps).Forecast([1, 2, 20], steps);
        double Error(int steps) => Spans.Rms(Spans.Difference(Run(steps), Run(4000)));
        Assert.InRange(Math.Log2(Error(100) / Error(200)), 3.8, 4.2);
    }

    [Fact]
    public void ACorrectionIsAddedToTheTendency()
    {
        double[] x = new Lorenz96().SpinUp();
        Close(new Lorenz96(forcing: 15).Forecast(x, 5), new Lorenz96(forcing: 13).Forecast(x, 5, Enumerable.Repeat(2.0, 40).ToArray()), 1e-11);
        Close([(((1 * 0.5) + 3) * 0.5) + 3], new LinearModel(0.5 * Identity(1)).Forecast([1], 2, [3]), 0);
    }

    [Fact]
    public void TheJacobianOfALinearModelIsItsMatrix()
    {
        var m = RandomMatrix(new(1), 4, 4);
        Close(m * m, new LinearModel(m).Jacobian([1, 2, 3, 4], 2), 1e-8);
    }

    [Fact]
    public void BadInputIsNamed()
    {
        Refused(() => new Lorenz96().Forecast([1, 2], 1), "state", "2", "40");
        Refused(() => new Lorenz63().Forecast([1, double.NaN, 3], 1), "state[1]", "NaN");
        Assert.Throws<AssimilationException>(() => new Lorenz96(timeStep: 0.5).SpinUp());
        Refused(() => new Lorenz96(timeStep: 0), "timeStep", "positive");
    }
}
