using System.Globalization;
using BiasNotebooks.Diagnostics;
using static System.FormattableString;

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

    /// <summary>Whether an anchor or a reference informed its coefficients. If not, they hold all the model's bias as well.</summary>
    public bool IsAnchored { get; init; }

    /// <summary>Desroziers's estimate of the observation error sd, from the covariance of dᵃ and dᵇ. NaN without analysis departures, or if that is negative.</summary>
    public double DesroziersObservationSd { get; init; }

    /// <summary>Desroziers's estimate of the background error sd, from the covariance of dᵇ − dᵃ and dᵇ.</summary>
    public double DesroziersBackgroundSd { get; init; }
}

/// <summary>What a <see cref="DepartureCorrection"/> found.</summary>
public sealed class CorrectionResult
{
    private const double OutlierSds = 10;

    internal CorrectionResult(
        DepartureCorrection settings, DepartureTable table, double[] corrections, Dictionary<string, CorrectedGroup> groups,
        List<CoefficientEstimate> coefficients, SortedDictionary<string, long> skipped, CorrectionState state)
    {
        (Departures, Corrections, Coefficients, Skipped, State) = (table, corrections, coefficients, skipped, state);
        Dictionary<string, (Moments Correction, Moments Analysis)> sums = [];
        for (int i = 0; i < table.Count; i++)
        {
            ref readonly Departure row = ref table.Row(i);
            if (!double.IsNaN(corrections[i]))
            {
                var (correction, analysis) = sums.TryGetValue(row.Group, out var found) ? found : sums[row.Group] = (new(), new());
                correction.Add(row.Value, row.Value - corrections[i]);
                analysis.Add(row.Value - row.AppliedCorrection, row.AnalysisDeparture);
            }
        }

        Groups = [.. sums.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => Summarise(groups[pair.Key], pair.Value.Correction, pair.Value.Analysis))];
        List<string> warnings = [.. table.Warnings];
        Warn(warnings, Groups.Where(g => !g.IsAnchor && !g.IsAnchored).Select(g => g.Name), names => $"Nothing anchors {names}: " + (
            settings is { Matchups: not null, BackgroundError: null } ? "no anchor was close enough for a matchup, so this run learnt nothing of the bias."
            : "departures alone cannot separate observation bias from model bias, so the correction holds both." + (
                settings.Anchors.Count > 0 && !settings.UsesNeighbours ? " Anchors act only through a background error or matchups." : "")));
        Warn(warnings, Groups.Where(g => sums[g.Name].Correction.Farthest > OutlierSds * g.SdBefore).Select(g => g.Name),
            names => Invariant($"There are departures over {OutlierSds} sd from the mean in {names}. They were used: if they are fill values or gross errors, flag them."));
        var alike = Groups.Select(g => g.Name).GroupBy(name => name.TrimEnd('.'), StringComparer.Create(CultureInfo.InvariantCulture, CompareOptions.IgnoreCase | CompareOptions.IgnoreWidth));
        Warn(warnings, alike.Where(names => names.Count() > 1).SelectMany(names => names), names => $"The names {names} look alike, but were taken as separate groups.");
        IEnumerable<string> named = [.. settings.Anchors, .. settings.Constraints.Select(c => c.Group), .. settings.Predictors.Select(p => p.Group)];
        Warn(warnings, named.Distinct().Where(name => !groups.Keys.Any(group => DepartureCorrection.Names(name, group))), names => $"No group is called {names}.");
        Warnings = warnings;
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
        int index = Departures.IndexOf(column);
        var rows = Enumerable.Range(0, Departures.Count).Where(i => Departures.Row(i).Group == group);
        return DepartureBin.Of(this, rows, i => Departures.Predictors(i)[index], Require.AtLeast(bins, 1));
    }

    private static void Warn(List<string> warnings, IEnumerable<string> groups, Func<string, string> warning)
    {
        if (groups.ToArray() is { Length: > 0 } names)
        {
            warnings.Add(warning(string.Join(", ", names.Take(8).Select(name => $"'{name}'")) + (names.Length > 8 ? Invariant($" and {names.Length - 8} more") : "")));
        }
    }

    private GroupSummary Summarise(CorrectedGroup group, Moments correction, Moments analysis) =>
        new(group.Name, correction.Count, correction.MeanX, Math.Sqrt(correction.VarianceX), correction.MeanY, Math.Sqrt(correction.VarianceY))
        {
            IsAnchor = group.IsAnchor,
            IsAnchored = !group.IsAnchor && (group.IsAnchored || Departures.IsFromReference),
            DesroziersObservationSd = Math.Sqrt(analysis.Covariance),
            DesroziersBackgroundSd = Math.Sqrt(analysis.VarianceX - analysis.Covariance),
        };
}
