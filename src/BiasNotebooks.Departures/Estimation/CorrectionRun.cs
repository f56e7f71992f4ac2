namespace BiasNotebooks.Correction;

/// <summary>
/// The cycle of one run: screen a window's departures, record them, add them to the sums, solve, and correct them.
/// </summary>
internal sealed class CorrectionRun
{
    private const int ManyRows = 2_000_000;
    private readonly DepartureCorrection _settings;
    private readonly DepartureTable _table;
    private readonly Progress? _earlier;
    private readonly ChainSettings _stored;
    private readonly CorrectedGroups _groups;
    private readonly TableNotes _notes;
    private readonly Inheritance _carried;
    private readonly CountedRows _counted;
    private readonly ChainMonitor _monitor;
    private readonly List<CoefficientEstimate> _estimates = [];
    private readonly HashSet<string> _uncorrected = [];

    public CorrectionRun(DepartureCorrection settings, DepartureTable table, CorrectionState? resume)
    {
        _settings = settings;
        _table = table;
        _notes = table.Notes.Copy();
        _groups = new CorrectedGroups(settings, table, resume?.Progress.Settings.IsWeighted ?? false);
        _stored = RunSettings.Check(settings, table, _groups.IsWeighted, resume, _notes);
        resume = ChainClock.Rewound(resume, table, settings, _notes);
        _earlier = resume?.Progress;
        _carried = new Inheritance(settings, _groups, resume, _notes);
        _counted = new CountedRows(settings, table, resume);
        _monitor = new ChainMonitor(settings, _groups, _carried.History);
    }

    public CorrectionResult Run()
    {
        var corrections = new double[_table.Count];
        Array.Fill(corrections, double.NaN);
        var (progress, shown) = CycleThroughWindows(corrections);
        if (_table.Count > ManyRows)
        {
            // The summaries and the files can then be made in the memory that the lists of rows have left.
            GC.Collect();
        }

        return new CorrectionResult(_settings, _groups, corrections, Listed(), _notes, new(progress), shown);
    }

    /// <returns>What to store, and the history to show.</returns>
    private (Progress Progress, ChainHistory Shown) CycleThroughWindows(double[] corrections)
    {
        int[] order = UsableRows.Of(_table, _settings, _groups, _counted.Repeats(_notes), _notes);
        order = ChainClock.WithoutStrays(order, _table, _settings, _earlier, _notes);
        var ranges = new PredictorRanges(_groups, _carried.Ranges);
        RunRows rows = ranges.Within(new(order, _groups, _settings), _notes);
        _monitor.Advance(rows.Windows is [] ? null : rows.Windows[^1].Window);
        if (rows.Windows is [])
        {
            return (CarriedOn(), _carried.History);
        }

        List<(long, Range)> withRows = [.. rows.Windows];
        var remembering = Background.Start(() => _counted.Remember(rows.Order, withRows));
        if (_settings.UsesNeighbours)
        {
            rows.Join(_carried.OpenRows);
        }

        var screen = new GrossErrorScreen(_settings, _groups, _carried.Screens, rows.ByGroup);
        var estimator = new BiasEstimator(_settings, _groups, _carried.Sums, _carried.OpenRows);
        foreach (WindowRows offered in rows.ByWindow())
        {
            long window = offered.Window;
            estimator.Place(offered);
            _monitor.SeeValues(offered);
            WindowRows passed = screen.Pass(offered, group => KnownFor(group, window), _notes);
            bool isLast = window == rows.Windows[^1].Window;
            _monitor.Observe(passed, isLast);
            IReadOnlyList<CorrectedGroup> present = estimator.Add(passed, isLast);
            estimator.Solve(present);
            screen.SeeFits(offered);
            Correct(passed, corrections);
            Note(present, isListed: passed.Parts is not []);
        }

        if (_uncorrected.Count > 0)
        {
            _notes.Warn(
                $"The first rows of {GroupList.Of(_uncorrected)} were too few to tell a bias from their own departures, "
                    + "and have a correction of 0.");
        }

        estimator.MeasureAnchoring();
        _monitor.Finish();
        var (lastTime, lastRows, recent) = remembering.GetAwaiter().GetResult();
        var (places, blocks) = estimator.Closed;
        var progress = new Progress(_stored, lastTime, lastRows, places, blocks, estimator.OpenRows, Latest(places))
        {
            Screens = screen.Memories(),
            Ranges = ranges.All,
            Recent = recent,
            Start = _earlier?.Start,
            History = _carried.History,
        };
        return (progress, CrossValidation.Complete(_settings, _groups, _carried.History, rows, screen));
    }

    private static double[]? KnownFor(CorrectedGroup group, long window) =>
        group.History?.KnownFor(window) is { } fit ? group.Centred(fit.Coefficients) : null;

    /// <summary>A row gets its window's analysis. One that came late gets the correction of its own time.</summary>
    private void Correct(WindowRows passed, double[] corrections)
    {
        _uncorrected.UnionWith(passed.Of(group => group.IsInterpolating).Parts.Select(part => part.Group.Name));
        passed.ForEachPiece((group, rows) =>
        {
            double[]? ofItsTime = passed.Window < group.Place?.Window ? group.Monitor!.Known : null;
            double[] coefficients = group.IsAnchor || group.IsInterpolating
                ? new double[Math.Max(1, group.PredictorNames.Length)]
                : ofItsTime ?? group.Coefficients;
            group.Store(rows, coefficients, corrections);
        });
    }

    /// <summary>With nothing to use, a chain goes on as it was.</summary>
    private Progress CarriedOn()
    {
        if (_earlier is null)
        {
            throw UsableRows.NoneError(_table, _notes);
        }

        _notes.Warn(
            $"{_table.Provenance.Name} has no new departures, so the coefficients are carried on as they were.");
        var (places, blocks) = _carried.Sums.Snapshot();
        return new Progress(
            _stored,
            _earlier.LastTime,
            _earlier.LastRows,
            places,
            blocks,
            [.. _carried.OpenRows],
            Latest(places))
        {
            Screens = [.. _carried.Screens],
            Ranges = [.. _carried.Ranges],
            Recent = _earlier.Recent,
            Start = _earlier.Start,
            History = _carried.History,
        };
    }

    private void Note(IReadOnlyList<CorrectedGroup> analysed, bool isListed)
    {
        foreach (CorrectedGroup group in analysed)
        {
            GroupFit fit = group.Fit!;
            DateTime start = _settings.StartOf(fit.Window);
            CoefficientEstimate[] estimates =
            [
                .. group.PredictorNames.Select(
                    (name, k) => new CoefficientEstimate(start, group.Name, name, fit.Coefficients[k], group.Sds[k])),
            ];
            _carried.Coefficients[group.Name] = estimates;
            _monitor.Note(group, fit, estimates);
            _estimates.AddRange(isListed ? estimates : []);
        }
    }

    private CoefficientEstimate[] Latest(GroupPlace[] places) =>
        [.. places.SelectMany(place => _carried.Coefficients.GetValueOrDefault(place.Name, []))];

    /// <summary>Late rows have the last window analysed again, and only its last analysis is listed.</summary>
    private List<CoefficientEstimate> Listed() =>
        _earlier is null
            ? _estimates
            :
            [
                .. _estimates
                    .GroupBy(each => (each.Window, each.Group, each.Predictor), (_, same) => same.Last())
                    .OrderBy(each => each.Window),
            ];
}
