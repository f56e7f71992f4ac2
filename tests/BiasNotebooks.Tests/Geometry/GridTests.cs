namespace BiasNotebooks.Tests.Geometry;

public class GridTests
{
    [Theory]
    [ClassData(typeof(Seeds))]
    public void InterpolationIsExactForATrilinearField(int seed)
    {
        var grid = new Grid(5, 4, 3, spacing: 2.5);
        static double Field(Location at) => (1 + at.X) * (2 - at.Y) * (3 + at.Z);
        Location at = seed == 1 ? grid.LocationOf(grid.Size - 1) : grid.RandomLocation(new(seed)) with { Z = seed / 7.0 };
        Assert.Equal(Field(at), grid.Interpolate(at).Apply(grid.Field(Field)), 1e-10);
    }

    [Fact]
    public void AChannelWrapsInXOnly()
    {
        var grid = new Grid(4, 2, periodic: true);
        Assert.Equal(6.5, grid.Interpolate(new(-0.5, 1)).Apply([1, 2, 3, 4, 5, 6, 7, 8]));
        Assert.Equal(Math.Sqrt(2), grid.Distance(new(0, 0), new(3, 1)));
        Refused(() => grid.Interpolate(new(0, 1.5)), "(0, 1.5, 0)", "outside");
    }
}
