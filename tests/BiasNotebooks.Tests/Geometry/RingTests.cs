namespace BiasNotebooks.Tests.Geometry;

public class RingTests
{
    [Theory]
    [InlineData(0.125, 15)]
    [InlineData(0.875, 25)]
    [InlineData(-0.125, 25)]
    [InlineData(1, 10)]
    public void InterpolationWrapsRound(double at, double expected) => Assert.Equal(expected, new Ring(4, 1).Interpolate(new(at)).Apply([10, 20, 30, 40]), 12);

    [Fact]
    public void ARingOfOnePointNamesItOnce() => Assert.Equal([0], new Ring(1).Interpolate(new(0.3)).Indices.ToArray());

    [Fact]
    public void DistancesTakeTheShortWay()
    {
        var ring = new Ring(40);
        Assert.Equal(3, ring.Distance(new(1), new(38)));
        Assert.Equal(3, ring.Distance(new(81), new(38)));
        Assert.Equal(40 / Math.PI, ring.ChordalDistance(new(0), new(20)), 12);
    }
}
