using System.Numerics;

namespace BiasNotebooks.Tests.Models;

public class SurfaceOceanTests
{
    private const double Never = double.PositiveInfinity;

    [Fact]
    public void AWaveTravelsWithTheUpwindAmplificationFactor()
    {
        var ocean = new SurfaceOcean(current: 0.6, diffusion: 0, relaxationTime: Never);
        double k = Math.Tau * 2 / 36;
        double[] expected = ocean.Grid.Field(at =>
        {
            double u = -0.6 * Math.Cos(4 * Math.PI * (at.Y - 8.5) / 18);
            Complex factor = 1 - Math.Abs(u) + Complex.FromPolarCoordinates(Math.Abs(u), -Math.Sign(u) * k);
            return (Complex.Pow(factor, 20) * Complex.FromPolarCoordinates(1, k * at.X)).Real;
        });
        AssertClose(expected, ocean.Forecast(ocean.Grid.Field(at => Math.Cos(k * at.X)), 20));
    }

    [Fact]
    public void AModeOfTheLaplacianDecaysAtItsEigenvalue()
    {
        var ocean = new SurfaceOcean(current: 0, diffusion: 0.1, relaxationTime: 20, contrast: 0, seasons: 0);
        double k = Math.Tau * 3 / 36, l = Math.PI * 2 / 18;
        double[] mode = ocean.Grid.Field(at => Math.Sin((k * at.X) + 1) * Math.Cos(l * (at.Y + 0.5)));
        double factor = (1 - (0.1 * (4 - (2 * Math.Cos(k)) - (2 * Math.Cos(l))))) * 0.95;
        AssertClose([.. mode.Select(value => value * Math.Pow(factor, 15))], ocean.Forecast(mode, 15));
    }

    [Fact]
    public void TheSeasonsFollowTheClimatologyAsAFirstOrderFilterDoes()
    {
        var ocean = new SurfaceOcean(current: 0, diffusion: 0, relaxationTime: 10);
        double omega = Math.Tau / 365;
        double response = (0.1 * Complex.FromPolarCoordinates(1, omega * 500) / (Complex.FromPolarCoordinates(1, omega) - 0.9)).Real;
        double[] expected = [.. ocean.Climatology(365 / 4.0).Zip(ocean.Climatology(0), (mean, winter) => mean + (response * (winter - mean)))];
        AssertClose(expected, ocean.Forecast(new double[ocean.Size], 500));
        Assert.True(ocean.Climatology(0)[^1] < ocean.Climatology(182)[^1] - 7);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void TransportKeepsTheHeatAndMakesNoNewExtremes(int seed)
    {
        Random random = RandomStreams.For(seed);
        var ocean = new SurfaceOcean(random.Next(13, 40), random.Next(6, 20), (2 * random.NextDouble()) - 1, random.NextDouble() / 4, Never);
        double[] start = random.NextNormals(ocean.Size), end = ocean.Forecast(start, 3);
        Assert.Equal(start.Sum(), end.Sum(), 1e-9);
        Assert.All(end, value => Assert.InRange(value, start.Min(), start.Max()));
    }

    [Fact]
    public void TheWeatherHasTheStatedSizeAndNoMean()
    {
        var ocean = new SurfaceOcean(relaxationTime: Never, weather: 0.3, seed: 5);
        double[][] days = [.. Enumerable.Range(0, 2000).Select(day => ocean.Forecast(new double[ocean.Size], 1, time: day))];
        Assert.All(days, day => Assert.Equal(0.3, Math.Sqrt(day.Average(value => value * value)), 1e-9));
        Assert.All(days, day => Assert.Equal(0, day.Average(), 1e-12));

        // A wave's sum over any days is at most its amplitude over sin(π / 30), which bounds the mean of 36 of them by 0.018.
        Assert.All(Enumerable.Range(0, ocean.Size), i => Assert.Equal(0, days.Average(day => day[i]), 0.018));
        Assert.NotEqual(days[0], new SurfaceOcean(relaxationTime: Never, weather: 0.3, seed: 6).Forecast(new double[ocean.Size], 1));
    }

    [Fact]
    public void ThreadsShareAnOceanAndAStepAllocatesNothing()
    {
        var ocean = new SurfaceOcean(weather: 0.1);
        double[] state = ocean.Forecast(ocean.Climatology(0), 50);
        Parallel.For(0, 8, _ => Assert.Equal(state, ocean.Forecast(ocean.Climatology(0), 50)));

        ocean.Advance(state, 50);
        long before = GC.GetAllocatedBytesForCurrentThread();
        ocean.Advance(state, 51);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void UnstableOrMisshapenSettingsAreRefusedByName()
    {
        static void Refused(string name, Action action) => Assert.Contains(name, Assert.ThrowsAny<ArgumentException>(action).Message, StringComparison.Ordinal);
        Refused("current", () => _ = new SurfaceOcean(current: 1.5));
        Refused("diffusion", () => _ = new SurfaceOcean(diffusion: 0.3));
        Refused("relaxationTime", () => _ = new SurfaceOcean(relaxationTime: 0));
        Refused("weather", () => _ = new SurfaceOcean(weather: double.NaN));
        Refused("columns", () => _ = new SurfaceOcean(columns: 4));
        Refused("state", () => new SurfaceOcean().Advance(new double[3], 0));
    }

    private static void AssertClose(double[] expected, double[] actual) => Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) < 1e-10);
}
