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

    public static Coordinates OnEarth(IEnumerable<Location> points) => new(Spherical, PointCloud.Spherical(points));

    /// <summary>Reads a table with a row for each of a member's stored values. Those that are masked need no place.</summary>
    public static Coordinates Read(string path, TextFormat? format, EnsembleSource ensemble)
    {
        using var table = new TableRows(TableReader.Open(path, format));
        bool spherical = Spherical.Any(names => Has(table, names));
        if (spherical && Cartesian.Any(names => Has(table, names)))
        {
            throw new InputException($"{path}: give either the columns x, y and z, or latitude and longitude, but not both kinds.");
        }

        string[][] axes = spherical ? Spherical : Cartesian[..(Has(table, Cartesian[2]) ? 3 : Has(table, Cartesian[1]) ? 2 : 1)];
        int[] columns = [.. axes.Select(table.Require)];
        var rows = EnsembleInputs.RowPerVariable(table, ensemble.StoredSize, () => (table.Line, At: LocationIn(table, axes, columns, axis => table.Number(columns[axis]))));
        Location[] points = Array.ConvertAll(ensemble.Positions, i => rows[i].At ?? throw InputFile.Error(path, rows[i].Line, "a coordinate is missing"));
        return spherical ? OnEarth(points) : new(axes, PointCloud.Cartesian(points));
    }

    /// <summary>Finds the columns of location, and returns a function that reads them in the current row. It gives null where one is missing.</summary>
    public Func<Location?> ReaderFor(Rows table, FillValues fills)
    {
        // DART's unit circle is our ring, and a sequence with no observations has no kind of location.
        bool isOnCircle = table is SequenceRows && Has(table, ["x"]) && !Has(table, ["y"]);
        if (table.IsEmpty)
        {
            return () => null;
        }

        if (_axes == AlongRing && !isOnCircle && !Has(table, AlongRing[0]) && Cartesian.Concat(Spherical).Any(names => Has(table, names)))
        {
            throw new InputException($"{table.Path}: there is no column 'location'. To place observations by x, y, z or by latitude and longitude, give the variables' coordinates too.");
        }

        if (_axes != AlongRing && _axes != Spherical && Cartesian.Skip(_axes.Length).FirstOrDefault(names => Has(table, names)) is { } extra)
        {
            throw new InputException($"{table.Path}: it has a column '{extra[0]}', but the variables' coordinates have none.");
        }

        int[] columns = _axes == AlongRing && isOnCircle ? [table.Find("x")] : [.. _axes.Select(table.Require)];
        NumberColumn[] numbers = Array.ConvertAll(columns, column => NumberColumn.Of(table, column, fills, FillColumn.Kind.Place));
        return () => LocationIn(table, _axes, columns, axis => numbers[axis].Read());
    }

    private static bool Has(Rows table, string[] names) => table.FindAny(names) >= 0;

    private static Location? LocationIn(Rows table, string[][] axes, int[] columns, Func<int, double> read)
    {
        Span<double> values = stackalloc double[3];
        for (int axis = 0; axis < columns.Length; axis++)
        {
            double value = values[axis] = read(axis);
            var (low, high) = axes == AlongRing ? (0, 1) : axes != Spherical ? (-1e100, 1e100) : axis == 0 ? (-360.01, 360.01) : (-90.0, 90.0);
            if (value < low || value > high)
            {
                string hint = axes == AlongRing ? ": without coordinates, a location is a fraction of the ring" : "";
                throw table.Error(FormattableString.Invariant($"{value} is outside {low:G3} to {high:G3}{hint}"), columns[axis]);
            }
        }

        return double.IsNaN(values[0] + values[1] + values[2]) ? null : new(values[0], values[1], values[2]);
    }
}
