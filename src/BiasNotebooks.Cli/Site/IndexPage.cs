using BiasNotebooks.Cli.Notebooks;
using static BiasNotebooks.Cli.Site.PageShell;

namespace BiasNotebooks.Cli.Site;

/// <summary>The site's front page: the notebooks, the manual and every claim.</summary>
internal static class IndexPage
{
    private static readonly (string Status, string Meaning)[] Statuses =
    [
        ("reproduced", "agrees with the paper within a tolerance fixed beforehand"),
        ("differs", "does not agree; the notebook says by how much"),
        ("analogue", "the paper used an operational system; the same effect holds in our small one"),
        ("not-checked", "the run is too short to tell, or the paper's settings were changed"),
        (ClaimRecord.Failed, "a check no longer holds"),
    ];

    public static string Render(IReadOnlyList<NotebookPage> pages, IReadOnlyList<(string Address, string TitleHtml)> manual) => $"""
        <main class="index">
        <h1>BiasNotebooks</h1>
        <p class="lead">Bias in data assimilation, worked through in C#.</p>
        <p class="scale">{SiteWriter.DescribeScale(pages.Select(page => page.Result.Scale))}</p>
        <h2 id="notebooks">Notebooks</h2>
        <ol class="notebooks">
        {string.Join('\n', pages.Select(Entry))}
        </ol>
        {Manual(manual)}
        {Claims(pages)}
        </main>
        """;

    private static string Entry(NotebookPage page) =>
        $"<li><small>{Escape(page.Result.Notebook.FileName)}</small><a href=\"{page.Address}\">{page.TitleHtml}</a>{(page.Result.Passed ? "" : " " + Badge(ClaimRecord.Failed))}<p>{page.SummaryHtml}</p></li>";

    private static string Manual(IReadOnlyList<(string Address, string TitleHtml)> manual) => manual.Count == 0 ? "" :
        $"<h2 id=\"manual\">Manual</h2>\n<ul class=\"manual\">{string.Concat(manual.Select(page => $"<li><a href=\"{page.Address}\">{page.TitleHtml}</a></li>"))}</ul>";

    private static string Claims(IReadOnlyList<NotebookPage> pages)
    {
        ClaimRecord[] all = [.. pages.SelectMany(page => page.Result.Claims)];
        IEnumerable<string> counts = Statuses.Select(each =>
            $"<tr><td class=\"count\">{all.Count(claim => claim.Status == each.Status)}</td><td>{Badge(each.Status)}</td><td>{each.Meaning}</td></tr>");
        IEnumerable<string> rows = pages.Where(page => page.Result.Claims.Count > 0).SelectMany(page =>
            page.Claims.Select(each => Row(each.Claim, each.Address)).Prepend($"<tr class=\"group\"><th colspan=\"5\">{page.TitleHtml}</th></tr>"));
        return all.Length == 0 ? "" : $"""
            <h2 id="claims">Claims</h2>
            <p>Each statement that a notebook tests is checked as it runs. The same results are in <a href="claims.csv">claims.csv</a>.</p>
            <table class="counts">{string.Concat(counts)}</table>
            <table class="claims">
            <thead><tr><th>Claim</th><th>Statement</th><th>Published</th><th>Measured</th><th>Status</th></tr></thead>
            <tbody>
            {string.Join('\n', rows)}
            </tbody>
            </table>
            """;
    }

    private static string Row(ClaimRecord claim, string address) =>
        $"<tr><td><a href=\"{address}\">{Escape(claim.Source)} {Escape(claim.Id)}</a></td><td>{Escape(claim.Statement)}</td><td>{Escape(claim.Published)}</td>"
        + $"<td>{claim.Measured:G4}{(claim.Uncertainty > 0 ? $" ± {claim.Uncertainty:G2}" : "")}</td><td>{Badge(claim.Status)}</td></tr>";

    private static string Badge(string status) => $"<span class=\"badge\" data-status=\"{Escape(status)}\">{Escape(status)}</span>";
}
