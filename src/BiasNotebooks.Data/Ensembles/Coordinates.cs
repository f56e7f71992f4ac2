using BiasNotebooks.Geometry;

namespace BiasNotebooks.Data;

/// <summary>Where an ensemble's variables lie, and the columns in which a table gives a location among them.</summary>
internal sealed class Coordinates
{
    private static readonly string[][] Cartesian = [["x", "location"], ["y"], ["z"]];
    private static readonly string[][] Spherical = [["longitude", "lon"], ["latitude", "lat"]];
    private static readonly string[][] AlongRing = [["location"]];
    private readonly string[][] _axes;

    private Coordinates(string[][] axes, Domain domain) => (_axes, Domain) = (axes, domain);

    public Domain Domain { get; }

    public static Coordinates OnRing(int size) => new(AlongRing, new Ring(size, circumference: 1));

    public static Coordinates Read(string path, TextFormat? format, int size)
    {
        using var table = TableReader.Open(path, format);
        bool spherical = Spherical.Any(names => Has(table, names));
        if (spherical && Cartesian.Any(names => Has(table, names)))
        {
            throw new InputException($"{path}: give either the columns x, y and z, or latitude and longitude, but not both kinds.");
        }

        string[][] axes = spherical ? Spherical : Cartesian[..(Has(table, Cartesian[2]) ? 3 : Has(table, Cartesian[1]) ? 2 : 1)];
        int[] columns = [.. axes.Select(names => table.Require(names))];
        Location[] points = EnsembleInputs.RowPerVariable(table, size, () => LocationIn(table, axes, columns) ?? throw table.Error("a coordinate is missing"));
        return new(axes, spherical ? PointCloud.Spherical(points) : PointCloud.Cartesian(points));
    }

    /// <summary>Finds the columns of location, and returns a function that reads them in the current row. It gives null where one is missing.</summary>
    public Func<Location?> ReaderFor(TableReader table)
    {
        string path = table.Path;
        if (_axes == AlongRing && !Has(table, AlongRing[0]) && Cartesian.Concat(Spherical).Any(names => Has(table, names)))
        {
            throw new InputException($"{path}: there is no column 'location'. To place observations by x, y, z or by latitude and longitude, give the variables' coordinates too.");
        }

        if (_axes != AlongRing && _axes != Spherical && Cartesian.Skip(_axes.Length).FirstOrDefault(names => Has(table, names)) is { } extra)
        {
            throw new InputException($"{path}: it has a column '{extra[0]}', but the variables' coordinates have none.");
        }

        int[] columns = [.. _axes.Select(names => table.Require(names))];
        return () => LocationIn(table, _axes, columns);
    }

    private static bool Has(TableReader table, string[] names) => table.Find(names) >= 0;

    private static Location? LocationIn(TableReader table, string[][] axes, int[] columns)
    {
        Span<double> values = stackalloc double[3];
        for (int axis = 0; axis < columns.Length; axis++)
        {
            double value = values[axis] = table.Number(columns[axis]);
            var (low, high) = axes == AlongRing ? (0, 1) : axes != Spherical ? (-1e100, 1e100) : axis == 0 ? (-360, 360) : (-90.0, 90.0);
            if (value < low || value > high)
            {
                string hint = axes == AlongRing ? ": without coordinates, a location is a fraction of the ring" : "";
                throw table.Error(FormattableString.Invariant($"{value} is outside {low} to {high}{hint}"), columns[axis]);
            }
        }

        return double.IsNaN(values[0] + values[1] + values[2]) ? null : new(values[0], values[1], values[2]);
    }
}
