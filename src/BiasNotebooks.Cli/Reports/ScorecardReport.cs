using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Site;
using BiasNotebooks.Cli.Verbs;
using BiasNotebooks.Data;
using BiasNotebooks.Experiments;
using BiasNotebooks.Interactive;
using static BiasNotebooks.Cli.Reports.ExperimentReport;
using static BiasNotebooks.Data.ResultTables;

namespace BiasNotebooks.Cli.Reports;

/// <summary>What <c>biasnb compare</c> prints and writes.</summary>
internal sealed class ScorecardReport(PairedComparison comparison, string title)
{
    public const string TableFile = "scorecard.csv", PageFile = "scorecard.html";

    private const string Key =
        "Trial minus control in RMSE. An arrow marks a change whose 95% interval leaves out zero: ▼ better, ▲ worse.";

    private static readonly string[] Columns =
        ["against", "lead", "control", "difference", "low", "high", "relative_change", "significant"];

    private readonly IReadOnlyList<ScorecardCell> _cells = comparison.Scorecard();

    public static string[] Files { get; } = [TableFile, PageFile, .. PageShell.Assets];

    public void Print(TextWriter output)
    {
        IEnumerable<string[]> rows =
            from cell in _cells
            let change = cell.Change
            select new[]
            {
                cell.Against, $"{cell.Lead}", Show(change.Control), Show(change.Difference.Value),
                Show(change.Low), Show(change.High), Figure.ScorecardText(change),
            };
        output.WriteLine(Key);
        Verb.WriteTable(output, [[.. Columns[..6], "change"], .. rows]);
    }

    public void PrintJson(TextWriter output)
    {
        var rows = _cells.Select(cell => new OrderedDictionary<string, object?>(Columns.Zip(Row(cell), KeyValuePair.Create)));
        Verb.WriteJson(output, new { Version = ExperimentFile.ProgramVersion, Scorecard = rows });
    }

    public void Save(string folder)
    {
        CsvWriter.WriteFile(Path.Combine(folder, TableFile), csv =>
        {
            csv.Row(Columns);
            foreach (ScorecardCell cell in _cells)
            {
                csv.Row(Row(cell).Select(value => value is bool flag ? (flag ? 1 : 0) : value));
            }
        });

        string chart = PageShell.Chart(JsonNode.Parse(ChartOutput.Json(Figure.Scorecard(title, comparison).ToChart()))!.AsObject());
        string body = $"<main><h1>Scorecard</h1><p>{PageShell.Escape(Key)}</p>{chart}</main>";
        PageShell.WriteAssets(folder);
        AtomicFile.WriteAllText(Path.Combine(folder, PageFile), PageShell.Page("Scorecard", body));
    }

    private static object?[] Row(ScorecardCell cell) =>
    [
        cell.Against, cell.Lead, cell.Change.Control, cell.Change.Difference.Value,
        Finite(cell.Change.Low), Finite(cell.Change.High), Finite(cell.Change.RelativeChange), cell.Change.IsSignificant,
    ];
}
