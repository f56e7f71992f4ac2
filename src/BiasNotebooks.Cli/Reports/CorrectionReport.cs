using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using BiasNotebooks.Correction;
using BiasNotebooks.Data;
using BiasNotebooks.Interactive;
using static BiasNotebooks.Cli.Site.PageShell;

namespace BiasNotebooks.Cli.Reports;

/// <summary>The page that <c>biasnb correct</c> writes. Departures are binned and windows thinned, so its size does not grow with the rows.</summary>
internal static class CorrectionReport
{
    private const int MostListed = 500, MostDrawn = 24, MostWindows = 240, TimeBins = 40, PredictorBins = 20;

    public static void Write(string path, CorrectionResult result)
    {
        WriteAssets(Path.GetDirectoryName(Path.GetFullPath(path))!);
        AtomicFile.WriteAllText(path, Page("Bias correction of departures", $"<main>{Body(result)}</main>"));
    }

    public static string Show(double value) => double.IsFinite(value) ? Text.Number(value) : "";

    public static string Role(GroupSummary group) => group.IsAnchor ? "anchor" : group.IsAnchored ? "anchored" : group.IsPartlyAnchored ? "partly anchored" : "not anchored";

    private static string Body(CorrectionResult result)
    {
        DepartureTable table = result.Departures;
        GroupSummary[] largest = [.. result.Groups.OrderByDescending(group => group.Count).Take(MostListed)];
        GroupSummary[] listed = [.. largest.OrderBy(group => group.Name, StringComparer.Ordinal)];
        Dictionary<string, List<int>> drawn = largest.Take(MostDrawn).ToDictionary(group => group.Name, group => new List<int>(group.Count));
        DateTime start = result.State.LastTime;
        for (int i = 0; i < table.Count; i++)
        {
            if (!double.IsNaN(result.Corrections[i]))
            {
                start = table.Times[i] < start ? table.Times[i] : start;
                drawn.GetValueOrDefault(table.GroupNames[table.Groups[i]])?.Add(i);
            }
        }

        IReadOnlyList<string> files = Provenance.Of(table).Files;
        var html = new StringBuilder("<h1>Bias correction of departures</h1>");
        html.Append(Paragraph($"{result.Groups.Sum(group => (long)group.Count):N0} departures from {TimeText.Show(start)} to {TimeText.Show(result.State.LastTime)}, "
            + $"read from {string.Join(", ", files.Take(5).Select(Path.GetFileName))}{(files.Count > 5 ? $" and {files.Count - 5} more" : "")}."));
        html.AppendJoin("", result.Warnings.Select(warning => $"<blockquote><b>Warning.</b> {Escape(warning)}</blockquote>"));
        html.Append("<h2>Before and after</h2>").Append(Paragraph(
            "“After” uses each window's analysed coefficients. A small mean after correction shows that the fit is good, and not that the observations are now right: "
            + "departures alone cannot tell their bias from the model's. An anchored group can keep a mean departure, which is then the model's bias."
            + (result.Groups.Count > MostListed ? $" These are the {MostListed} largest of {result.Groups.Count} groups; --json gives them all." : "")));
        html.Append(Grid(["group", "role", "count", "mean before", "sd before", "mean after", "sd after"], 2,
            listed.Select(g => (string[])[g.Name, Role(g), $"{g.Count}", Show(g.MeanBefore), Show(g.SdBefore), Show(g.MeanAfter), Show(g.SdAfter)])));
        if (result.Skipped.Count > 0)
        {
            html.Append("<h2>Skipped rows</h2>").Append(Grid(["reason", "rows"], 1, result.Skipped.Select(pair => (string[])[pair.Key, $"{pair.Value}"])));
        }

        if (listed.Where(g => double.IsFinite(g.DesroziersObservationSd) || double.IsFinite(g.DesroziersBackgroundSd)).ToArray() is { Length: > 0 } analysed)
        {
            html.Append("<h2>Desroziers estimates</h2>").Append(Paragraph(
                "Error standard deviations from the covariance of the background and analysis departures, as the system that made them saw them, less their means. "
                + "They are right only if that system's weights were, and a bias that varies and that it did not remove counts as error. A blank is a negative variance."));
            html.Append(Grid(["group", "observation error sd", "background error sd"], 1,
                analysed.Select(g => (string[])[g.Name, Show(g.DesroziersObservationSd), Show(g.DesroziersBackgroundSd)])));
        }

        html.Append("<h2>Groups</h2>").Append(Paragraph("Bands and bars are ±2 standard deviations of a coefficient, or ±2 standard errors of a mean of independent departures."
            + (result.Groups.Count > MostDrawn ? $" These are the {MostDrawn} largest groups; history.csv has the coefficients of all." : "")));
        var histories = result.Coefficients.Where(estimate => drawn.ContainsKey(estimate.Group)).ToLookup(estimate => estimate.Group);
        foreach (var (name, rows) in drawn.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            html.Append("<h3>").Append(Escape(name)).Append("</h3>").AppendJoin("", Figures(result, rows, histories[name], start.Date).Select(Draw));
        }

        return html.Append("<h2>Settings</h2>").Append(Grid(["setting", "value"], 2, result.State.Progress.Settings.Select(pair => (string[])[pair.Key, pair.Value]))).ToString();
    }

    private static IEnumerable<Figure> Figures(CorrectionResult result, List<int> rows, IEnumerable<CoefficientEstimate> history, DateTime start)
    {
        DepartureTable table = result.Departures;
        string days = "days since " + start.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        List<Figure> panels = [];
        foreach (var series in history.GroupBy(estimate => estimate.Predictor))
        {
            CoefficientEstimate[] shown = [.. series.Chunk(1 + ((series.Count() - 1) / MostWindows)).Select(chunk => chunk[^1])];
            var (xs, ys) = (shown.Select(e => (e.Window - start).TotalDays), shown.Select(e => e.ToEstimate()));
            var panel = new Figure($"Coefficient: {series.Key}", days, "coefficient");
            panels.Add(shown.Length > 3 ? panel.Line("Coefficient", xs, ys) : panel.Points("Coefficient", xs, ys));
        }

        void Against(string title, string x, Func<int, double> variable, int count)
        {
            if (DepartureBin.Of(result, rows, variable, count) is { Length: > 0 } bins)
            {
                var centres = bins.Select(bin => bin.Centre);
                Figure panel = new Figure($"Departures against {title}", x, "mean departure").Level("", 0).Curve("No correction", centres, bins.Select(bin => bin.Before));
                panels.Add(history.Any() ? panel.Curve("VarBC", centres, bins.Select(bin => bin.After)) : panel);
            }
        }

        Against("time", days, i => (table.Times[i] - start).TotalDays, TimeBins);
        foreach (var (k, column) in table.PredictorColumns.Index())
        {
            Against(column, column, i => table.Predictor(k)[i], PredictorBins);
        }

        return panels.Chunk(6).Select(some => some.Length == 1 ? some[0] : Figure.Panels(2, some));
    }

    public static string Draw(Figure figure) => Chart(JsonNode.Parse(ChartOutput.Json(figure.ToChart()))!.AsObject());

    public static string Paragraph(string text) => $"<p>{Escape(text)}</p>";

    private static string Grid(string[] heading, int textColumns, IEnumerable<string[]> rows)
    {
        string Row(string tag, string[] cells) =>
            $"<tr>{string.Concat(cells.Select((cell, j) => $"<{tag} align=\"{(j < textColumns ? "left" : "right")}\">{Escape(cell)}</{tag}>"))}</tr>";
        return $"<div class=\"output\"><table><thead>{Row("th", heading)}</thead><tbody>{string.Concat(rows.Select(row => Row("td", row)))}</tbody></table></div>";
    }
}
