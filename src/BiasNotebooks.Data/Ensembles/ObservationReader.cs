using BiasNotebooks.Correction;
using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Data;

/// <summary>An observation that an analysis can use.</summary>
/// <param name="Row">Its position among all the file's rows.</param>
/// <param name="Line">Its line, or its number in a sequence.</param>
/// <param name="Group">Its group, which may be empty.</param>
/// <param name="Site">Where it is, and what it sees of the state.</param>
/// <param name="Value">What was observed.</param>
/// <param name="Variance">That of its error.</param>
internal sealed record ObservationRow(int Row, long Line, string Group, Site Site, double Value, double Variance);

/// <summary>Reads the observations of an analysis from a table or a DART sequence, and counts the rows that it cannot use.</summary>
internal sealed class ObservationReader
{
    private const int MostRows = 5_000_000;

    // The default of DART's input_qc_threshold.
    private const double WorstIncomingFlag = 3;
    private static readonly Stencil Unused = new([], []);
    private readonly FileAnalysis _analysis;
    private readonly EnsembleSource _ensemble;
    private readonly Domain _domain;
    private readonly Rows _rows;
    private readonly Func<Location?> _location;
    private readonly Func<Location, Site?> _siteAt;
    private readonly Func<string> _group;
    private readonly NumberColumn _value, _variance, _identity, _incomingFlag;
    private readonly int _varianceColumn;
    private readonly QualityControl? _quality;
    private readonly Lazy<DateTime> _centre;
    private readonly int[] _positions;
    private DateTime? _firstTime;

    private ObservationReader(FileAnalysis analysis, EnsembleSource ensemble, Coordinates coordinates, Rows rows, DepartureColumns columns)
    {
        (_analysis, _ensemble, _domain, _rows, _positions) = (analysis, ensemble, coordinates.Domain, rows, ensemble.Positions);
        bool isSequence = rows is SequenceRows;
        _location = coordinates.ReaderFor(rows, columns.Fills);
        _value = columns.Numbers(rows.Require("value", "observation"));
        _variance = columns.Numbers(_varianceColumn = rows.Require("variance", "error_variance"));
        _identity = columns.Numbers(isSequence ? rows.Find("variable") : -1, FillColumn.Kind.Label);
        _incomingFlag = columns.Numbers(isSequence ? rows.Find("incoming_quality_control") : -1, FillColumn.Kind.Label);
        _quality = isSequence ? new QualityControl(rows, columns, keep: []) : null;
        _centre = new(() => analysis.Time ?? ensemble.Time()
            ?? throw new InputException($"{analysis.EnsembleFile}: it does not say its time, so --window needs --time."));
        _siteAt = analysis.EquivalentsFile is not null ? at => new(at, Unused)
            : _domain is PointCloud cloud ? NearestVariable(cloud, 2 * analysis.HalfWidth)
            : at => Site.At(_domain, at);

        if (isSequence)
        {
            var names = new GroupNames(rows, columns, groupBy: [], new TableNotes());
            _group = () => names.Current() ?? "";
        }
        else
        {
            int column = analysis.EstimatesBias ? rows.Require("group") : rows.Find("group");
            _group = () => column >= 0 ? rows.Text(column).ToString() : "";
        }
    }

    public List<ObservationRow> Usable { get; } = [];

    /// <summary>The number of rows, used or not.</summary>
    public int Count { get; private set; }

    public TableNotes Notes { get; } = new();

    /// <summary>What a message calls a row of this file.</summary>
    public string Unit => _rows is SequenceRows ? "observation" : _rows is TableRows ? "line" : "row";

    public static ObservationReader Read(FileAnalysis analysis, EnsembleSource ensemble, Coordinates coordinates) => FillValues.Read(analysis.Missing, fills =>
    {
        var (opened, convention) = Convention.Open(analysis.ObservationsFile, analysis.Format);
        using Rows rows = opened;
        if (rows is not SequenceRows && (analysis.Window is not null || analysis.Time is not null))
        {
            throw new InputException($"{rows.Path}: --window and --time choose among the observations of a DART sequence, and this is not one.");
        }

        var reader = new ObservationReader(analysis, ensemble, coordinates, rows, new(rows, convention, new Dictionary<string, string>(), fills));
        reader.ReadAll(fills);
        return reader;
    });

    private void ReadAll(FillValues fills)
    {
        long most = Math.Min(MostRows, (EnsembleSource.MostValues / _ensemble.Members.Length) - _domain.Size - _analysis.EstimateBias.Count);
        for (; _rows.Read(); Count++)
        {
            if (Count >= most)
            {
                throw _rows.Error($"with this ensemble, the limit is {most} observations in one analysis");
            }

            if (_quality?.Passes() != false && Take(fills) is { } reason)
            {
                Notes.Skip(reason);
            }
        }

        _quality?.Report(Notes);
        if (fills.Warning is { } warning)
        {
            Notes.Warn(warning);
        }

        string[] types = [.. Usable.Select(row => row.Group.Split(GroupName.Separator)[0]).Distinct().Except([ObsRecord.IdentityType, "RAW_STATE_VARIABLE"])];
        if (_rows is SequenceRows && _analysis.EquivalentsFile is null && types.Length > 0)
        {
            Notes.Warn($"{GroupName.List(types)} were taken to measure the state itself. If they need a forward operator, give --equivalents.");
        }
    }

    /// <summary>Adds the current row to those that are usable, or says why not.</summary>
    private string? Take(FillValues fills)
    {
        if (_rows is SequenceRows && !IsInWindow(_rows.Time(0)!.Value))
        {
            return "outside the window";
        }

        string group = _group();
        int number = fills.NumberOf(group);
        var (at, value, variance) = (_location(), _value.Read(number), _variance.Read(number));
        Site? identity = IdentitySite();
        string? reason = _incomingFlag.Read() > WorstIncomingFlag ? "incoming quality flag above 3"
            : _value.WasFill || _variance.WasFill ? "fill value"
            : double.IsNaN(value) ? "missing value"
            : at is null && identity is null ? "missing location"
            : double.IsNaN(variance) ? "missing variance" : null;
        if (reason is not null)
        {
            return reason;
        }

        if (variance <= 0)
        {
            throw _rows.Error($"the variance must be positive, but is {_rows.Text(_varianceColumn)}", _varianceColumn);
        }

        // Taken for an anchor, it would bring its bias into the state.
        if (group.Length == 0 && _analysis.EstimatesBias)
        {
            return "missing group";
        }

        if ((identity ?? _siteAt(at!.Value)) is not { } site)
        {
            return "no variable within twice the half-width";
        }

        Usable.Add(new(Count, _rows.Line, group, site, value, variance));
        return null;
    }

    /// <summary>A sequence may span a whole experiment, and all of it at once would give a confident, wrong analysis.</summary>
    private bool IsInWindow(DateTime time)
    {
        if (_analysis.Window is not null || _analysis.Time is not null)
        {
            // An observation at the edge of two windows belongs to the earlier, as in DART.
            TimeSpan half = (_analysis.Window ?? TimeSpan.Zero) / 2, after = time - _centre.Value;
            return after == TimeSpan.Zero || (after > -half && after <= half);
        }

        _firstTime ??= time;
        if (time != _firstTime)
        {
            throw _rows.Error($"it was made at {TimeText.Show(time)}, and the first at {TimeText.Show(_firstTime.Value)}. "
                + "Say which to assimilate with --window, such as 6h or 0, about the ensemble's time or about --time");
        }

        return true;
    }

    /// <summary>DART's identity observation measures the variable that it names, wherever it says that it is.</summary>
    private Site? IdentitySite()
    {
        double variable = _identity.Read();
        if (double.IsNaN(variable))
        {
            return null;
        }

        int index = Array.BinarySearch(_positions, (int)variable - 1);
        return index >= 0
            ? new Site(_domain.LocationOf(index), new Stencil([index], [1]))
            : throw _rows.Error(FormattableString.Invariant($"it measures variable {variable}, which the ensemble does not have"));
    }

    /// <summary>Observes the nearest variable if it is within reach. Where variables share a place, nothing says which was observed.</summary>
    private Func<Location, Site?> NearestVariable(PointCloud domain, double reach)
    {
        var sharing = Enumerable.Range(0, domain.Size).CountBy(domain.LocationOf).Where(place => place.Value > 1).ToDictionary();
        return at =>
        {
            if (domain.NearestWithin(at, reach) is not { } nearest || domain.Distance(at, domain.LocationOf(nearest)) >= reach)
            {
                return null;
            }

            if (sharing.TryGetValue(domain.LocationOf(nearest), out int count))
            {
                throw _rows.Error($"{count} variables share the nearest location, so which was observed is unknown; give the equivalents, H(x)");
            }

            return new Site(at, new Stencil([nearest], [1]));
        };
    }
}
