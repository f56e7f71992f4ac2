namespace BiasNotebooks.Tests.Geometry;

public class NeighbourIndexTests
{
    [Theory]
    [ClassData(typeof(Seeds))]
    public void ItFindsWhatAFullSearchFinds(int seed)
    {
        var random = new Random(seed);
        Domain domain = seed % 3 == 0 ? new Ring(100) : new Grid(30, 20, 2, periodic: seed % 3 == 1);
        double radius = seed == 1 ? double.PositiveInfinity : Math.Pow(2, seed - 5);
        Location[] points = [.. Enumerable.Range(0, 300).Select(_ => domain.RandomLocation(random))];
        var index = new NeighbourIndex(domain, points, radius);
        List<(int Index, double Distance)> found = [];
        foreach (Location at in points.Take(30).Append(domain.RandomLocation(random)))
        {
            index.Find(at, found, first: 10);
            Assert.Equal(Enumerable.Range(10, 290).Where(i => domain.Distance(at, points[i]) <= radius), found.Select(f => f.Index).Order());
        }
    }
}
