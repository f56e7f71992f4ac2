namespace BiasNotebooks.Correction;

/// <summary>A column of coordinates or codes that is read if a file has it, and is NaN otherwise.</summary>
/// <param name="Name">Its name among the table's predictor columns.</param>
/// <param name="Spellings">The names that it may have in a file, the best first.</param>
public sealed record OptionalColumn(string Name, params string[] Spellings)
{
    /// <summary>The position of each row among all of its file's, kept or not, from 0.</summary>
    public static OptionalColumn Position { get; } = new("position in the file");

    /// <summary>The scan position, so that a report can draw the scan pattern though no predictor takes it.</summary>
    internal static OptionalColumn Scan { get; } = new(
        "position in the scan",
        ["sensorScanPosition", "scan_position", "scanpos", "scanpos@sat", "scanpos@radiance", "scan"])
    {
        IsTentative = true,
    };

    /// <summary>Whether nobody asked for it, so that nothing in it is an error.</summary>
    internal bool IsTentative { get; init; }
}

/// <summary>Reads each row's predictor columns.</summary>
internal sealed class RowPredictors
{
    private readonly Rows _rows;
    private readonly DepartureColumns _columns;
    private readonly DepartureFile _options;
    private readonly Func<double>[] _readers;
    private readonly double[] _values;
    private double _background;
    private long _position;

    public RowPredictors(Rows rows, DepartureColumns columns, DepartureFile options)
    {
        _rows = rows;
        _columns = columns;
        _options = options;
        string[] named = options.DistinctPredictors();
        _readers = [.. named.Select(ReaderOf), .. options.Optional.Select(column => ReaderOf(column, named))];
        _values = new double[_readers.Length];
    }

    /// <summary>The columns that are left NaN, for <see cref="AirMass"/> to make.</summary>
    public List<int> AirMassColumns { get; } = [];

    /// <inheritdoc cref="FileDescription.Lacking"/>
    public Dictionary<string, InputException> Lacking { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The file's name for each optional column that it has.</summary>
    public Dictionary<string, string> Optional { get; } = [];

    /// <summary>The current row's values, until the next call.</summary>
    public ReadOnlySpan<double> Current(double background, long position)
    {
        _background = background;
        _position = position;
        for (int k = 0; k < _readers.Length; k++)
        {
            _values[k] = _readers[k]();
        }

        return _values;
    }

    private Func<double> ReaderOf(string name, int position)
    {
        bool isLacking = _rows.Find(name) < 0;
        bool knowsBackground = _columns["observation"] >= 0 || _columns["background"] >= 0;
        if (isLacking && knowsBackground && name.Equals(AirMass.Own, StringComparison.OrdinalIgnoreCase))
        {
            return () => _background;
        }

        if (isLacking && AirMass.Makes(name))
        {
            AirMassColumns.Add(position);
            return () => double.NaN;
        }

        if (isLacking && _options.MayLack.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            Lacking[name] = _rows.Lacks(Rows.NoColumn([name]));
            return () => double.NaN;
        }

        NumberColumn column = _columns.Numbers(_rows.Require(name));
        return _columns.Remembered(() => column.Read());
    }

    private Func<double> ReaderOf(OptionalColumn optional, string[] predictors)
    {
        if (optional == OptionalColumn.Position)
        {
            return () => _position;
        }

        int column = _rows.FindAny(optional.Spellings);
        if (column < 0 || (!optional.IsTentative && predictors.Any(name => _rows.Find(name) == column)))
        {
            return () => double.NaN;
        }

        Optional[optional.Name] = _rows.Columns[column];
        if (optional.IsTentative)
        {
            return _columns.Remembered(() =>
                _rows.NumberIfAny(column) is > -999 and not 9999 and < 99_999 and var value ? value : double.NaN);
        }

        NumberColumn numbers = _columns.Numbers(column, FillColumn.Kind.Place);
        return () => numbers.Read();
    }
}
