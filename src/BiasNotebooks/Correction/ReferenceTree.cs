using BiasNotebooks.Geometry;

namespace BiasNotebooks.Correction;

/// <summary>
/// Sums the reference observations that are near a place and within a span of time. Each node knows the sum of all
/// below it, so a crowd that lies wholly within reach is not visited one by one.
/// </summary>
internal sealed class ReferenceTree
{
    private const int LeafSize = 8;
    private const double Margin = 1e-7;
    private readonly Domain _domain;
    private readonly double _reach, _ticks;
    private readonly Node _root;

    /// <param name="domain">What measures distances.</param>
    /// <param name="references">At least one reference.</param>
    /// <param name="reach">The greatest distance.</param>
    /// <param name="ticks">The usual length of the span of time, which only shapes the tree.</param>
    public ReferenceTree(Domain domain, IEnumerable<(Location At, long Time, double Value)> references, double reach, double ticks)
    {
        (_domain, _reach, _ticks) = (domain, reach, ticks);
        Point[] points = [.. references.Select(each => new Point(each.At, domain.Embed(each.At), each.Time, each.Value))];
        _root = Build(points, new double[points.Length]);
    }

    /// <summary>The mean of the references near a place from one time to another, both included, or NaN if there are none.</summary>
    public double Mean(Location at, long from, long until)
    {
        var (sum, count) = Sum(_root, at, from, until);
        return count == 0 ? double.NaN : sum / count;
    }

    private (double Sum, int Count) Sum(Node node, Location at, long from, long until)
    {
        if (node.Last < from || node.First > until)
        {
            return (0, 0);
        }

        double distance = _domain.Distance(at, node.Centre);
        if (distance - node.Radius > _reach)
        {
            return (0, 0);
        }

        if (distance + node.Radius <= _reach && node.First >= from && node.Last <= until)
        {
            return (node.Sum, node.Points.Count);
        }

        if (node.Halves is var (lower, upper))
        {
            var (below, above) = (Sum(lower, at, from, until), Sum(upper, at, from, until));
            return (below.Sum + above.Sum, below.Count + above.Count);
        }

        var (sum, count) = (0.0, 0);
        foreach (Point point in node.Points.AsSpan())
        {
            if (point.Time >= from && point.Time <= until && _domain.Distance(at, point.At) <= _reach)
            {
                (sum, count) = (sum + point.Value, count + 1);
            }
        }

        return (sum, count);
    }

    private Node Build(ArraySegment<Point> points, double[] keys)
    {
        (Node, Node)? halves = null;
        if (points.Count > LeafSize)
        {
            int axis = Enumerable.Range(0, 4).MaxBy(each => Extent(points, each));
            for (int i = 0; i < points.Count; i++)
            {
                keys[i] = Along(points[i], axis);
            }

            keys.AsSpan(0, points.Count).Sort(points.AsSpan());
            halves = (Build(points[..(points.Count / 2)], keys), Build(points[(points.Count / 2)..], keys));
        }

        var node = new Node(points, points[points.Count / 2].At, halves);
        foreach (Point point in points.AsSpan())
        {
            node.Sum += point.Value;
            (node.First, node.Last) = (Math.Min(node.First, point.Time), Math.Max(node.Last, point.Time));

            // The margin leaves to the leaves whatever rounding could decide.
            double radius = point.At == node.Centre ? 0 : _domain.Distance(node.Centre, point.At) * (1 + Margin) + (Margin * _reach);
            node.Radius = Math.Max(node.Radius, radius);
        }

        return node;
    }

    private double Extent(ArraySegment<Point> points, int axis)
    {
        var (least, most) = (double.MaxValue, double.MinValue);
        foreach (Point point in points.AsSpan())
        {
            double position = Along(point, axis);
            (least, most) = (Math.Min(least, position), Math.Max(most, position));
        }

        return most - least;
    }

    /// <summary>A coordinate in space or in time, in units of what counts as near.</summary>
    private double Along(in Point point, int axis) => axis == 3
        ? point.Time / Math.Max(1, _ticks)
        : (axis == 0 ? point.Embedded.X : axis == 1 ? point.Embedded.Y : point.Embedded.Z) / Math.Max(_reach, 1e-12);

    private readonly record struct Point(Location At, Location Embedded, long Time, double Value);

    /// <summary>Some points, which all lie within its radius of its centre, and between its first and last times.</summary>
    private sealed record Node(ArraySegment<Point> Points, Location Centre, (Node, Node)? Halves)
    {
        public double Sum { get; set; }

        public double Radius { get; set; }

        public long First { get; set; } = long.MaxValue;

        public long Last { get; set; }
    }
}
