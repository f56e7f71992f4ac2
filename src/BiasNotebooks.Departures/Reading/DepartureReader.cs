using System.Runtime.CompilerServices;
using BiasNotebooks.Geometry;

namespace BiasNotebooks.Correction;

/// <summary>Adds one file's rows to a table of departures.</summary>
internal sealed class DepartureReader
{
    // GSI, and the files that are converted from its own, give such an error to what the analysis must not see.
    private const double NoWeight = 1e8;

    private readonly Rows _rows;
    private readonly DepartureFile _options;
    private readonly DepartureTable _table;
    private readonly DepartureColumns _columns;
    private readonly NumberColumn _observation,
        _background,
        _departure,
        _analysis,
        _analysisDeparture,
        _applied,
        _error,
        _variance;
    private readonly bool _lacksApplied, _backgroundHoldsApplied;
    private readonly FileChecks _checks;
    private readonly int _systemError;
    private double _difference, _lastBackground;
    private bool _readsRejectedTimes = true;

    public DepartureReader(Rows rows, DepartureColumns columns, DepartureFile options, DepartureTable table)
    {
        _rows = rows;
        _columns = columns;
        _options = options;
        _table = table;
        NumberColumn WithModel(string role) => columns.Numbers(options.ObservationsOnly ? -1 : columns[role]);
        _observation = columns.Numbers(
            options.ObservationsOnly && columns["observation"] < 0 ? OnlyValue() : columns["observation"]);
        _background = WithModel("background");
        _departure = WithModel("departure");
        _analysis = WithModel("analysis");
        _analysisDeparture = WithModel("analysis-departure");
        _applied = WithModel("applied");
        _error = columns.Numbers(columns["error"]);
        _variance = columns.Numbers(columns["variance"]);
        if (!options.ObservationsOnly && !_departure.IsPresent && !(_observation.IsPresent && _background.IsPresent))
        {
            throw rows.Lacks(
                $"there is no column for the departure, nor for the {(_observation.IsPresent ? "background" : "observation")}. "
                    + (
                        columns.Convention.WithoutBackground
                        ?? "Name them with --column departure=NAME, or --column observation=NAME --column background=NAME, or compare with a --reference table."));
        }

        _backgroundHoldsApplied = columns.Convention.BackgroundHoldsApplied;
        _lacksApplied = _departure.IsPresent
            && !_applied.IsPresent
            && columns.Is(columns["departure"], columns.Convention.CorrectedDeparture);
        _checks = new(rows, columns, options);
        _systemError = columns.Convention.Roles is null ? -1 : columns["error"];
        NoteCorrection();
    }

    /// <param name="file">Is told what the file was taken to be.</param>
    /// <param name="flagged">
    /// Takes the rows that quality control does not pass, if their backgrounds are needed.
    /// </param>
    public void Read(FileDescription file, DepartureTable flagged)
    {
        var quality = new QualityControl(_rows, _columns, _options.Keep);
        var places = new RowPlaces(_rows, _columns, _options, _table);
        var groups = new GroupNames(_rows, _columns, _options, _table);
        var times = new RowTimes(_rows, _columns, _options, _table);
        var rejectedTimes = new RowTimes(_rows, _columns, _options, _table.Emptied());
        var predictors = new RowPredictors(_rows, _columns, _options);

        var kinds = new RowKinds(_rows, _columns, _options, _table.Measures);
        var unused = new UnusedColumns(_rows, _columns, _options, groups.Columns);
        int monitored = _columns.Convention.Monitored is { } mark ? _rows.Find(mark) : -1;
        (string? Name, int Number) GroupNow() =>
            groups.Current() is { } name ? (name, _columns.Fills.NumberOf(name)) : default;

        var (timeNow, groupNow) = (_columns.Remembered(times.Current), _columns.Remembered(GroupNow));
        var (placeNow, kindNow) = (_columns.Remembered(places.Current), _columns.Remembered(kinds.Current));
        long read = 0;
        for (; _rows.Read(); read++)
        {
            if (read % 256 == 0)
            {
                Pulse.Beat();
            }

            bool passes = quality.Passes();
            if (!passes && _checks.DoubtsFlags && groups.Current() is { } doubted)
            {
                _checks.SeeFlagged(doubted);
            }

            if (!passes && predictors.AirMassColumns.Count == 0)
            {
                NoteRejected(rejectedTimes);
                continue;
            }

            _columns.Fills.IsLearning = passes;
            DepartureTable target = passes ? _table : flagged;
            DateTime? time = timeNow();
            var (group, number) = groupNow();
            if (time is null || group is null)
            {
                target.Notes.Skip(time is null ? "no time" : "no group");
                continue;
            }

            Departure departure = Current(time.Value, group, number, placeNow, kindNow);
            string? fault = Fault(departure);
            if (fault is not null || !passes)
            {
                NoteRejected(departure.Time);
            }

            if (fault is { } reason)
            {
                target.Notes.Skip(reason);
                if (predictors.AirMassColumns.Count > 0 && double.IsFinite(_lastBackground))
                {
                    // A channel that was not observed has a background all the same, which its neighbours need.
                    Departure unobserved = departure with { Observation = _lastBackground, Value = 0 };
                    int key = _table.Provenance.KeyOf(_rows.Line);
                    flagged.AddKeyed(key, unobserved, predictors.Current(_lastBackground, read));
                }

                continue;
            }

            if (passes && _systemError >= 0 && _rows.Number(_systemError) >= NoWeight)
            {
                _table.Notes.Skip("no weight");
                NoteRejected(departure.Time);
                target = flagged;
            }
            else if (passes)
            {
                _checks.See(departure.Value, _difference, departure.ErrorSd);
                unused.See(group, departure.Value);
            }

            if (monitored >= 0 && _rows.Number(monitored) == 1)
            {
                _table.Monitored.Add(group);
            }

            double background = departure.Observation - departure.Value;
            target.AddKeyed(_table.Provenance.KeyOf(_rows.Line), departure, predictors.Current(background, read));
        }

        _columns.Fills.IsLearning = true;
        bool isAssumed = _columns.Convention == Convention.Plain && _options.Keep.Count == 0;
        quality.Report(_table.Notes, isAssumed ? read : null, isUnchecked: _options.ObservationsOnly);
        places.CheckAngles(_table.Notes);
        _checks.Conclude(_table);
        unused.Conclude();
        WarnOfStations(groups);
        file.JoinedNames = groups.Joined;

        file.Rows = read;
        file.Roles = new OrderedDictionary<string, string>(_columns.Found) { ["group"] = groups.Grouping };
        _table.Meaning = _table.Meaning with { Roles = _table.Meaning.Roles ?? _columns.Found.ToDictionary() };
        file.Optional = predictors.Optional;
        file.AirMassColumns = predictors.AirMassColumns;
        file.Lacking = predictors.Lacking;
    }

    private void NoteRejected(DateTime time) =>
        _table.RejectedTimes.Add(time.AddTicks(-(time.Ticks % TimeSpan.TicksPerMinute)));

    /// <summary>A flagged row may hold anything, so one whose time cannot be read only ends the search for such times.</summary>
    private void NoteRejected(RowTimes times)
    {
        try
        {
            _columns.Fills.IsLearning = false;
            if (_readsRejectedTimes && times.Current() is { } time)
            {
                NoteRejected(time);
            }
        }
        catch (InputException)
        {
            _readsRejectedTimes = false;
        }
    }

    private void WarnOfStations(GroupNames groups)
    {
        int[] others = [.. _columns.PossibleGroups().Intersect(_columns.Unused()).Except(groups.Columns)];
        if (others is not [] && _options is { GroupBy: [], IsForAnalysis: false })
        {
            _table.Notes.Warn(
                $"Groups are not split by {_columns.List(others, " or ")}. To split them, use --group-by.");
        }
    }

    /// <summary>The one column with no other use, as ERDDAP's tables have.</summary>
    private int OnlyValue()
    {
        IEnumerable<int> used = _options
            .Predictors.Concat(_options.GroupBy)
            .Select(name => _rows.Find(name.Split(':')[0]));
        if (_columns.Unrecognised().Except(used).ToArray() is [var only])
        {
            return only;
        }

        throw _rows.Lacks(
            "it is not clear which column holds the observations. Name it with --column observation=NAME, or --reference-column for the reference.");
    }

    /// <summary>Says what became of the system's own correction, which must be the same in every file.</summary>
    private void NoteCorrection()
    {
        TableNotes notes = _table.Notes;
        if (_table.Meaning.IsAlreadyCorrected == !_lacksApplied)
        {
            string kind = ChainSettings.KindOf(_lacksApplied);
            throw new InputException(
                $"{_rows.Path}: its departures are {kind}, but those of {_table.Files[0].Path} are not. "
                    + "Export biascorr with every fg_depar.");
        }

        _table.Meaning = _table.Meaning with { IsAlreadyCorrected = _lacksApplied };

        if (_lacksApplied)
        {
            notes.Warn(
                "fg_depar has ODB's bias correction removed, and there is no biascorr to add back. The estimate is of the bias that remains, and no corrected observations are given.");
        }
        else if (_applied.IsPresent && (_departure.IsPresent || _backgroundHoldsApplied))
        {
            string departure = _departure.IsPresent ? InputFile.Quote(_columns.Found["departure"]) : "the departure";
            notes.Warn(
                $"{InputFile.Quote(_columns.Found["applied"])} was added back to {departure}. The new correction replaces the old one: do not apply both.");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Departure Current(DateTime time, string name, int group, Func<Location> placeNow, Func<int> kindNow)
    {
        double applied = _applied.Read(group) is var given && double.IsNaN(given) ? 0 : given;
        double observation = _observation.Read(group);
        double background = _background.Read(group) - (_backgroundHoldsApplied ? applied : 0);
        double value = _options.ObservationsOnly ? observation - observation
            : _departure.IsPresent ? _departure.Read(group) + applied
            : observation - background;
        _difference = observation - background;
        _lastBackground = background;

        observation = _observation.IsPresent ? observation : background + value;
        double sd = _error.IsPresent ? _error.Read(group) : Math.Sqrt(_variance.Read(group));
        return new(time, name, value)
        {
            Observation = _lacksApplied ? double.NaN : observation,
            ErrorSd = sd > 0 ? sd : _options.ErrorSd ?? sd,
            AppliedCorrection = applied,
            AnalysisDeparture = _analysisDeparture.IsPresent
                ? _analysisDeparture.Read(group)
                : observation - applied - _analysis.Read(group),
            Location = placeNow(),
            Kind = kindNow(),
        };
    }

    /// <summary>
    /// Why the current row cannot be used, or null. A departure that the file gives may have been made from a fill.
    /// </summary>
    private string? Fault(in Departure departure) =>
        _observation.WasFill || _background.WasFill || _departure.WasFill ? "fill value"
        : double.IsFinite(departure.Value) ? null
        : _departure.IsPresent ? "no departure"
        : double.IsNaN(departure.Observation) ? "no observation" : "no background";
}
