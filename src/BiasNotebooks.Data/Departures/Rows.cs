using System.Globalization;

namespace BiasNotebooks.Data;

/// <summary>A file seen as rows with named columns, whether it is a table or an observation sequence.</summary>
internal abstract class Rows(string path) : IDisposable
{
    public string Path => path;

    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>The current line, or the number of the current observation.</summary>
    public abstract long Line { get; }

    public static Rows Open(string path, TextFormat? format) => ObsSequence.Recognises(path) ? new SequenceRows(path) : new TableRows(TableReader.Open(path, format));

    /// <summary>The column with a name, or −1.</summary>
    public abstract int Find(string name);

    public abstract bool Read();

    public abstract ReadOnlySpan<char> Text(int column);

    public abstract double Number(int column);

    /// <summary>The time in a column, or the date in it with the time of day in <paramref name="clock"/>, unless that is −1.</summary>
    public abstract DateTime? Time(int column, int clock);

    public abstract InputException Error(string cause, int column);

    public abstract void Dispose();
}

internal sealed class TableRows(TableReader reader) : Rows(reader.Path)
{
    public override IReadOnlyList<string> Columns => reader.Columns;

    public override long Line => reader.Line;

    /// <summary>ODB puts its table's name after a column's, as in fg_depar@body. Several tables may have the column, and the main ones come first.</summary>
    public override int Find(string name) => reader.Find(name, name + "@body", name + "@hdr") is >= 0 and var column ? column
        : Columns.ToList().FindIndex(other => other.StartsWith(name + "@", StringComparison.OrdinalIgnoreCase));

    public override bool Read() => reader.Read();

    public override ReadOnlySpan<char> Text(int column) => reader.Text(column).Trim();

    /// <summary>ODB's and netCDF's fill values are missing too.</summary>
    public override double Number(int column) => reader.Number(column) is var value && Math.Abs(value) is not (int.MaxValue or (> 9.969e36 and < 9.97e36)) ? value : double.NaN;

    public override DateTime? Time(int column, int clock) => clock < 0 ? reader.Time(column) : reader.Time(column, clock);

    public override InputException Error(string cause, int column) => reader.Error(cause, column);

    public override void Dispose() => reader.Dispose();
}

internal sealed class SequenceRows : Rows
{
    private readonly ObsSequenceFile _file;
    private readonly IEnumerator<ObsRecord> _records;
    private readonly List<(string Name, Func<ObsRecord, double> Value)> _columns = [("time", _ => double.NaN), ("type", r => r.Kind), ("error", r => Math.Sqrt(r.ErrorVariance))];
    private bool? _peeked;

    public SequenceRows(string path)
        : base(path)
    {
        _file = ObsSequence.Open(path);
        try
        {
            _records = _file.Records().GetEnumerator();
            _peeked = _records.MoveNext();
            if (!AddCopy("observation", _file.CopyLabels.FirstOrDefault(label => label.Contains("observation", StringComparison.OrdinalIgnoreCase)) ?? "observation")
                || !AddCopy("background", "prior ensemble mean"))
            {
                throw new InputException($"{path}: departures need the copies 'observation' and 'prior ensemble mean', as in an obs_seq.final, but this file has "
                    + $"{string.Join(", ", _file.CopyLabels.Take(8).Select(label => InputFile.Quote(label)).DefaultIfEmpty("none"))}.");
            }
        }
        catch
        {
            _file.Dispose();
            throw;
        }

        AddCopy("analysis", "posterior ensemble mean");
        if (_file.FindQc("DART quality control") is >= 0 and var qc)
        {
            _columns.Add(("dart_quality_control", r => r.Qcs[qc]));
        }

        static Func<ObsRecord, double> Vertical(VerticalKind kind) => r => r.Location.VerticalKind == kind ? r.Location.Vertical : double.NaN;
        _columns.AddRange(_peeked.Value && _records.Current.Location.IsOneDimensional ? [("x", r => r.Location.Position)] :
        [
            ("longitude", r => r.Location.Longitude), ("latitude", r => r.Location.Latitude), ("vertical", r => r.Location.Vertical),
            ("pressure", Vertical(VerticalKind.Pressure)), ("height", Vertical(VerticalKind.Height)), ("level", Vertical(VerticalKind.Level)),
        ]);
        Columns = [.. _columns.Select(column => column.Name)];
    }

    public override IReadOnlyList<string> Columns { get; }

    public override long Line => _records.Current.Key;

    public override int Find(string name) => _columns.FindIndex(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public override bool Read()
    {
        (bool more, _peeked) = (_peeked ?? _records.MoveNext(), null);
        return more;
    }

    public override ReadOnlySpan<char> Text(int column) => Columns[column] == "type" ? _records.Current.Type
        : Number(column) is var value && double.IsNaN(value) ? "" : value.ToString(CultureInfo.InvariantCulture);

    public override double Number(int column) => _columns[column].Value(_records.Current);

    public override DateTime? Time(int column, int clock) => _records.Current.Time;

    public override InputException Error(string cause, int column) => new(FormattableString.Invariant($"{Path}, observation {Line}, {Columns[column]}: {cause}."));

    public override void Dispose()
    {
        _records.Dispose();
        _file.Dispose();
    }

    private bool AddCopy(string name, string label)
    {
        int copy = _file.FindCopy(label);
        if (copy >= 0)
        {
            _columns.Add((name, r => r.Copies[copy]));
        }

        return copy >= 0;
    }
}
