using BiasNotebooks.Correction;

namespace BiasNotebooks.Data;

/// <summary>Reads each row's predictor columns: those of the file, and those that are derived from it.</summary>
internal sealed class RowPredictors
{
    /// <summary>The column that takes a file's scan position where no predictor does, so that a report can draw the scan pattern.</summary>
    public const string Scan = "position in the scan";

    private static readonly string[] ScanNames = ["sensorScanPosition", "scan_position", "scanpos", "scanpos@sat", "scanpos@radiance", "scan"];
    private readonly Func<double, double>[] _readers;
    private readonly double[] _values;

    public RowPredictors(Rows rows, DepartureColumns columns, DepartureFile options, DepartureTable table)
    {
        var airMass = new Lazy<AirMass>(() => new(rows.Path, options));
        Func<double, double> ReaderOf(string name)
        {
            switch (rows.Find(name) < 0 ? name.ToLowerInvariant() : null)
            {
                case AirMass.Own when columns["observation"] >= 0 || columns["background"] >= 0:
                    return background => background;
                case AirMass.Previous:
                    return _ => airMass.Value.PreviousAt(rows.Line);
                case AirMass.Next:
                    return _ => airMass.Value.NextAt(rows.Line);
                case Scan:
                    return ScanReader(rows, options);
                default:
                    NumberColumn column = columns.Numbers(rows.Require(name));
                    return _ => column.Read();
            }
        }

        _readers = [.. table.PredictorColumns.Select(ReaderOf)];
        _values = new double[_readers.Length];
    }

    /// <summary>The current row's values, until the next call.</summary>
    public ReadOnlySpan<double> Current(double background)
    {
        for (int k = 0; k < _readers.Length; k++)
        {
            _values[k] = _readers[k](background);
        }

        return _values;
    }

    /// <summary>Nobody asked for this column, so nothing in it is an error.</summary>
    private static Func<double, double> ScanReader(Rows rows, DepartureFile options)
    {
        int column = rows.FindAny(ScanNames);
        if (column < 0 || options.Predictors.Any(name => rows.Find(name) == column))
        {
            return _ => double.NaN;
        }

        return _ => NumberText.Parse(rows.Text(column), '.') is { } value and > -999 and < 9999 ? value : double.NaN;
    }
}
