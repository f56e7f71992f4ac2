namespace BiasNotebooks.Tests.Diagnostics;

public class EstimateTests
{
    [Fact]
    public void StandardErrorsFollowTheTextbook()
    {
        Assert.Equal(new Estimate(2, 1), Estimate.MeanOf([1, 3]));
        Assert.Equal(new Estimate(2, 1), Estimate.BlockMeanOf([0, 2, 1, 5], blocks: 2));
        Assert.Equal(new Estimate(1, 5), new Estimate(3, 3) - new Estimate(2, 4));
    }

    [Fact]
    public void TheBiasRatiosErrorBarMatchesItsScatter()
    {
        var random = new Random(1);
        Estimate[] ratios = [.. Enumerable.Range(0, 2000).Select(_ => BiasRatio.Of(random.NextNormals(200), truth: -2))];
        var mean = Estimate.MeanOf(ratios.Select(r => r.Value));
        Assert.Equal(2, mean.Value, 0.03);
        Assert.Equal(1, mean.StandardError * Math.Sqrt(2000) / ratios.Average(r => r.StandardError), 0.08);
    }

    [Fact]
    public void TheStateRatioDividesByTheSize() => Assert.Equal(5 / (2 * Math.Sqrt(2)), BiasRatio.OfState([[2, 3], [4, 5]], [0, 0]), 12);
}
