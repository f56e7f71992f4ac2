using BiasNotebooks.Diagnostics;

namespace BiasNotebooks.Correction;

/// <summary>One coefficient as analysed in one window.</summary>
/// <param name="Window">The start of the window.</param>
/// <param name="Group">The group's name.</param>
/// <param name="Predictor">"constant", a column's name, or that name and "P2" for its Legendre polynomial of degree 2.</param>
/// <param name="Value">βᵃ.</param>
/// <param name="Sd">Its standard deviation, which leaves out any model bias in it. NaN while the departures are too few to tell, or its predictor is collinear with others.</param>
public readonly record struct CoefficientEstimate(DateTime Window, string Group, string Predictor, double Value, double Sd)
{
    /// <summary>The value with its standard deviation, for a figure or a claim.</summary>
    public Estimate ToEstimate() => new(Value, Sd);
}

/// <summary>A group's departures before and after correction with each window's analysed coefficients. An sd divides by n − 1.</summary>
/// <param name="Name">The group's name.</param>
/// <param name="Count">The number of departures used.</param>
/// <param name="MeanBefore">Their mean before correction.</param>
/// <param name="SdBefore">Their standard deviation before correction.</param>
/// <param name="MeanAfter">Their mean after correction.</param>
/// <param name="SdAfter">Their standard deviation after correction.</param>
public sealed record GroupSummary(string Name, int Count, double MeanBefore, double SdBefore, double MeanAfter, double SdAfter)
{
    /// <summary>Whether it is an anchor, and so is left as it is.</summary>
    public bool IsAnchor { get; init; }

    /// <summary>Whether anchors or a reference keep at least three quarters of the model's bias out of its coefficients.</summary>
    public bool IsAnchored { get; init; }

    /// <summary>
    /// The share of a bias that the model has everywhere which is in its latest correction, before any constraint: 1 where
    /// nothing anchors it, and 0 with matchups or a reference. NaN for an anchor, and where nothing was learnt.
    /// </summary>
    public double ModelBiasShare { get; init; } = double.NaN;

    /// <summary>Desroziers's estimate of the observation error sd, from the covariance of dᵃ and dᵇ. NaN without analysis departures, or if that is negative.</summary>
    public double DesroziersObservationSd { get; init; }

    /// <summary>Desroziers's estimate of the background error sd, from the covariance of dᵇ − dᵃ and dᵇ.</summary>
    public double DesroziersBackgroundSd { get; init; }

    internal bool IsPartlyAnchored => !IsAnchored && ModelBiasShare < 0.95;
}

/// <summary>What a <see cref="DepartureCorrection"/> found.</summary>
public sealed class CorrectionResult
{
    private const double MostShareWhenAnchored = 0.25;

    internal CorrectionResult(
        DepartureCorrection settings, CorrectedGroups groups, double[] corrections, List<CoefficientEstimate> coefficients, TableNotes notes, CorrectionState state)
    {
        DepartureTable table = groups.Table;
        (Departures, Corrections, Coefficients, Skipped, State) = (table, corrections, coefficients, notes.Skipped, state);
        (Moments Correction, Moments Analysis)[] sums = [.. table.GroupNames.Select(_ => (new Moments(), new Moments()))];
        for (int row = 0; row < table.Count; row++)
        {
            if (!double.IsNaN(corrections[row]))
            {
                var (correction, analysis) = sums[table.Groups[row]];
                double departure = table.Values[row];
                correction.Add(departure, departure - corrections[row]);
                analysis.Add(departure - table.AppliedCorrections[row], table.AnalysisDepartures[row]);
            }
        }

        IEnumerable<GroupSummary> summaries = table.GroupNames.Zip(sums, (name, of) => Summarise(groups.Named(name), of.Correction, of.Analysis));
        Groups = [.. summaries.Where(group => group.Count > 0).OrderBy(group => group.Name, StringComparer.Ordinal)];
        DepartureCheck[] checks = DepartureCheck.Of(groups, corrections, [.. sums.Select(of => of.Correction.Count)]);
        Warnings =
        [
            .. notes.Warnings,
            .. CorrectionWarnings.OfAnchors(settings, Groups),
            .. CorrectionWarnings.OfData(settings, table, checks),
            .. CorrectionWarnings.OfNames(settings, [.. groups.All.Select(group => group.Name).Order(StringComparer.Ordinal)]),
        ];
    }

    /// <summary>The departures that were given.</summary>
    public DepartureTable Departures { get; }

    /// <summary>What to subtract from each of them and from its observation: 0 for an anchor, and NaN where it was skipped.</summary>
    public IReadOnlyList<double> Corrections { get; }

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

    /// <summary>A group's mean departures, before and after, in equal intervals of a predictor column.</summary>
    public IReadOnlyList<DepartureBin> Against(string column, string group, int bins = 20)
    {
        Column<double> values = Departures.Predictor(Departures.IndexOf(column));
        var rows = Enumerable.Range(0, Departures.Count).Where(i => Departures.GroupNames[Departures.Groups[i]] == group);
        return DepartureBin.Of(this, rows, i => values[i], Require.AtLeast(bins, 1));
    }

    private static GroupSummary Summarise(CorrectedGroup group, Moments correction, Moments analysis) =>
        new(group.Name, correction.Count, correction.MeanX, Math.Sqrt(correction.VarianceX), correction.MeanY, Math.Sqrt(correction.VarianceY))
        {
            IsAnchor = group.IsAnchor,
            IsAnchored = !group.IsAnchor && Math.Abs(group.ModelBiasShare) <= MostShareWhenAnchored,
            ModelBiasShare = group.IsAnchor ? double.NaN : group.ModelBiasShare,
            DesroziersObservationSd = Math.Sqrt(analysis.Covariance),
            DesroziersBackgroundSd = Math.Sqrt(analysis.VarianceX - analysis.Covariance),
        };
}
