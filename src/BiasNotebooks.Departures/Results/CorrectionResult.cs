using BiasNotebooks.Diagnostics;

namespace BiasNotebooks.Correction;

/// <summary>One coefficient as analysed in one window.</summary>
/// <param name="Window">The start of the window.</param>
/// <param name="Group">The group's name.</param>
/// <param name="Predictor">
/// "constant", a column's name, or that name and "P2" for its Legendre polynomial of degree 2.
/// </param>
/// <param name="Value">βᵃ.</param>
/// <param name="Sd">
/// Its standard deviation, which leaves out any model bias in it. NaN while the departures are too few to tell, or its
/// predictor is collinear with others.
/// </param>
public readonly record struct CoefficientEstimate(
    DateTime Window,
    string Group,
    string Predictor,
    double Value,
    double Sd)
{
    /// <summary>The value with its standard deviation, for a figure or a claim.</summary>
    public Estimate ToEstimate() => new(Value, Sd);
}

/// <summary>What a <see cref="DepartureCorrection"/> found.</summary>
public sealed class CorrectionResult
{
    internal CorrectionResult(
        DepartureCorrection settings,
        CorrectedGroups groups,
        double[] corrections,
        List<CoefficientEstimate> coefficients,
        TableNotes notes,
        CorrectionState state,
        ChainHistory history)
    {
        Departures = groups.Table;
        CorrectionArray = corrections;
        Coefficients = coefficients;
        Skipped = notes.Skipped;
        State = state;
        Settings = settings;
        Chain = new ChainRecord(history, settings);
        IsApplied = groups.AreStored;
        Task<DepartureCheck[]> checking = Background.Start(() =>
            DepartureCheck.Of(groups, corrections, judgesRows: settings is { Screen: null, Huber: null }));
        Groups =
        [
            .. GroupSummaries
                .Of(settings, groups, corrections)
                .Where(group => group.Count > 0)
                .OrderBy(group => group.Name, StringComparer.Ordinal),
        ];
        var review = new AlertReview(history, settings);
        Alerts = review.Alerts;
        SlowChanges = review.SlowChanges;
        DepartureCheck[] checks = checking.GetAwaiter().GetResult();
        Warnings =
        [
            .. notes.Warnings,
            .. IsApplied ? [] : CorrectionWarnings.OfAnchors(settings, Groups),
            .. CorrectionWarnings.OfData(Departures, checks),
            .. CorrectionWarnings.OfNames(
                settings,
                [.. groups.All.Select(group => group.Name).Order(StringComparer.Ordinal)]),
            .. CorrectionWarnings.OfAlerts(Alerts, Chain.When),
        ];
    }

    /// <summary>What has happened to the groups since the chain began, the last to be raised first.</summary>
    public IReadOnlyList<Alert> Alerts { get; }

    /// <summary>The changes of bias under way that are slow enough to be the season's, and so raise no alert.</summary>
    public IReadOnlyList<Alert> SlowChanges { get; }

    /// <summary>The departures that were given.</summary>
    public DepartureTable Departures { get; }

    /// <summary>
    /// What to subtract from each of them and from its observation: 0 for an anchor, and NaN where it was skipped.
    /// </summary>
    public IReadOnlyList<double> Corrections => CorrectionArray;

    /// <summary>The groups, by name.</summary>
    public IReadOnlyList<GroupSummary> Groups { get; }

    /// <summary>Each group's coefficients in each window in which it was observed, in order of time.</summary>
    public IReadOnlyList<CoefficientEstimate> Coefficients { get; }

    /// <summary>The number of rows left out, in reading or afterwards, by reason.</summary>
    public IReadOnlyDictionary<string, long> Skipped { get; }

    /// <summary>What to know before trusting the result.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Where the run stopped, for the next to resume from.</summary>
    public CorrectionState State { get; }

    /// <summary>The settings that were used.</summary>
    public DepartureCorrection Settings { get; }

    /// <summary>What the chain has seen, in this run and those that it resumed.</summary>
    public ChainRecord Chain { get; }

    /// <summary>Whether stored coefficients were applied, and nothing was learnt.</summary>
    public bool IsApplied { get; }

    internal double[] CorrectionArray { get; }

    /// <summary>A group's mean departures, before and after, in equal intervals of a predictor column.</summary>
    public IReadOnlyList<DepartureBin> Against(string column, string group, int bins = 20)
    {
        Column<double> values = Departures.Predictor(Departures.IndexOf(column));
        var rows = Enumerable
            .Range(0, Departures.Count)
            .Where(i => Departures.GroupNames[Departures.Groups[i]] == group);
        return DepartureBin.Of(this, rows, i => values[i], Require.AtLeast(bins, 1));
    }
}
