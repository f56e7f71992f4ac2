using System.Diagnostics;
using BiasNotebooks.Correction;
using BiasNotebooks.Geometry;

namespace BiasNotebooks.Benchmarks;

/// <summary>How the searches for neighbours grow with the rows, where a naive one would be quadratic.</summary>
internal static class NeighbourBenchmark
{
    private static readonly DateTime Start = new(2025, 3, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly Domain Plane = PointCloud.Cartesian([new Location(0, 0)]);

    /// <summary>Soundings at ten places, with more and more levels, under a background error.</summary>
    public static string Levels() => AtTwoSizes(4_000, rows =>
    {
        DepartureTable table = Generate(rows, i => (Start, new Location(i % 10, 0, i / 10)));
        var settings = new DepartureCorrection { Anchors = ["anchor"], BackgroundError = new(Sd: 0.5, HalfWidth: 5) };
        return () => settings.Run(table);
    });

    /// <summary>Two instruments at one site, which report more and more often within one day.</summary>
    public static string Reference() => AtTwoSizes(40_000, rows =>
    {
        DepartureTable table = Generate(rows, i => (Start.AddDays((double)i / rows), new Location(0, 0)));
        return () => ReferenceMatchups.Match(table, table, new(Distance: 25, TimeSpan.FromHours(1)), new());
    });

    private static string AtTwoSizes(int rows, Func<int, Action> prepare)
    {
        string Time(int size)
        {
            Action run = prepare(size);
            double best = double.MaxValue;
            for (int trial = 0; trial < 5; trial++)
            {
                var clock = Stopwatch.StartNew();
                run();
                best = Math.Min(best, clock.Elapsed.TotalSeconds);
            }

            return $"{size} rows in {best:F3} s";
        }

        string large = Time(10 * rows);
        return $"{Time(rows)}, {large}";
    }

    private static DepartureTable Generate(int rows, Func<int, (DateTime Time, Location Place)> at)
    {
        Random random = RandomStreams.For(seed: 1);
        var table = new DepartureTable { Domain = Plane };
        for (int i = 0; i < rows; i++)
        {
            double value = random.NextNormal();
            table.Add(new(at(i).Time, i % 2 == 0 ? "anchor" : "sounder", value) { Observation = value, ErrorSd = 1, Location = at(i).Place });
        }

        return table;
    }
}
