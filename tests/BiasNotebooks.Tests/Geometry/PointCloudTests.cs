namespace BiasNotebooks.Tests.Geometry;

public sealed class PointCloudTests
{
    [Theory]
    [InlineData(0, 0, 0, 90, 90)]
    [InlineData(179, 0, -179, 0, 2)]
    [InlineData(0, 89, 180, 89, 2)]
    [InlineData(350, 40, -10, 40, 0)]
    [InlineData(0, 0, 180, 0, 180)]
    [InlineData(0, 45, 90, 45, 60)]
    public void SphericalDistanceIsTheArcInKilometres(double lon1, double lat1, double lon2, double lat2, double degrees) =>
        Assert.Equal(6371 * double.DegreesToRadians(degrees), PointCloud.Spherical([default]).Distance(new(lon1, lat1), new(lon2, lat2)), 1e-6);

    [Theory]
    [ClassData(typeof(Seeds))]
    public void NearestPointAndNeighboursEqualAFullSearch(int seed)
    {
        Random random = RandomStreams.For(seed);
        bool spherical = seed % 2 == 0;

        // Whole coordinates make ties and repeated points.
        Location Draw() => spherical ? new((random.NextDouble() * 540) - 180, (random.NextDouble() * 180) - 90) : new(random.Next(12), random.Next(12), random.Next(1 + (seed % 3)));
        Location[] points = [.. Enumerable.Range(0, 1 + (25 * (seed - 1))).Select(_ => Draw())];
        PointCloud cloud = spherical ? PointCloud.Spherical(points) : PointCloud.Cartesian(points);
        double radius = spherical ? 3000 : 2.5;
        var index = new NeighbourIndex(cloud, points, radius);
        List<(int Index, double Distance)> found = [];
        for (int trial = 0; trial < 50; trial++)
        {
            Location at = Draw();
            double[] distances = [.. points.Select(point => cloud.Distance(at, point))];
            Assert.Equal(Array.IndexOf(distances, distances.Min()), cloud.Interpolate(at).Apply([.. points.Select((_, i) => (double)i)]));
            index.Find(at, found);
            Assert.Equal(Enumerable.Range(0, points.Length).Where(i => distances[i] <= radius), found.Select(point => point.Index).Order());
        }
    }

    [Fact]
    public void ImpossiblePointsAreRefused()
    {
        Refused(() => PointCloud.Cartesian([]), "number of points");
        Refused(() => PointCloud.Cartesian([new(double.NaN)]), "not finite");
        Refused(() => PointCloud.Spherical([default]).Interpolate(new(0, 91)), "latitude 91");
    }
}
