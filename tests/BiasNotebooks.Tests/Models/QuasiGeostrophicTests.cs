namespace BiasNotebooks.Tests.Models;

public class QuasiGeostrophicTests
{
    private static readonly QuasiGeostrophic Model = new();

    [Fact]
    public void PotentialVorticityIsItsDefinitionAndInvertsBack()
    {
        double[] psi = new Random(1).NextNormals(1600), q = Model.PotentialVorticity(psi);
        double Psi(int layer, int i, int j) => j == 0 ? 0 : j == 21 ? -(layer == 0 ? 4 : 1) * 21 * 0.3 : psi[(layer * 800) + ((j - 1) * 40) + ((i + 39) % 40)];
        Close(
            from layer in Enumerable.Range(0, 2)
            from j in Enumerable.Range(1, 20)
            from i in Enumerable.Range(1, 40)
            let laplacian = (Psi(layer, i + 1, j) + Psi(layer, i - 1, j) + Psi(layer, i, j + 1) + Psi(layer, i, j - 1) - (4 * Psi(layer, i, j))) / 0.09
            let hill = 5 * Math.Exp(-0.09 * (Math.Pow(Math.Min(Math.Abs(i - 10), 50 - i), 2) + Math.Pow(j - 15, 2)))
            select laplacian - ((layer == 0 ? 5.0 / 3 : 2.5) * (Psi(layer, i, j) - Psi(1 - layer, i, j))) + (1.5 * 0.3 * j) + (layer * hill),
            q,
            1e-10);
        Model.ToStreamfunction(q);
        Close(psi, q, 1e-11);
    }

    [Theory]
    [InlineData(0, 1, 0)]
    [InlineData(2, 1, 0)]
    [InlineData(0, -1.5, (5.0 / 3) + 2.5)]
    public void ARossbyWaveHasItsSpeed(double wind, double lowerAmplitude, double deformation)
    {
        var model = new QuasiGeostrophic(QuasiGeostrophic.Hour / 6, wind, wind, hillHeight: 0);
        double k = Math.Tau / 12, l = Math.PI / 6.3, time = 72 * model.TimeStep;
        double[] Wave(double phase) => model.Grid.Field(at => 1e-4 * (at.Z == 0 ? 1 : lowerAmplitude) * Math.Sin(l * (at.Y + 300) / 1000) * Math.Cos((k * at.X / 1000) - phase));
        double[] rest = model.SpinUp(0), later = Spans.Difference(model.Forecast([.. rest.Zip(Wave(0), (a, b) => a + b)], 72), rest);
        double speed = Math.Atan2(Spans.Dot(later, Wave(Math.PI / 2)), Spans.Dot(later, Wave(0))) / (k * time), intrinsic = -1.5 / ((k * k) + (l * l) + deformation);
        Assert.Equal(wind + intrinsic, speed, 0.01 * -intrinsic);
    }

    [Fact]
    public void AHundredDaysAreStableAndChaotic()
    {
        double[] start = new QuasiGeostrophic(QuasiGeostrophic.Hour / 6).SpinUp(18 * 144), nudged = [.. start];
        nudged[400] += 1e-4;
        double[][] run = Model.Trajectory(start, 101, 24);
        Assert.All(run, state => Assert.InRange(Spans.Rms(Spans.Difference(state, Model.SpinUp(0))), 0.5, 15));
        Assert.True(Spans.Rms(Spans.Difference(run[100], Model.Forecast(nudged, 2400))) > 0.01);
    }
}
