using System.Text.RegularExpressions;
using BiasNotebooks.Cli.Notebooks;
using static BiasNotebooks.Cli.Site.PageShell;

namespace BiasNotebooks.Cli.Site;

/// <summary>The site's front page: the opening of book.md, if there is one, and then the contents.</summary>
internal sealed partial class IndexPage
{
    private const string ContentsHeading = "<h2 id=\"contents\">";
    private const string PlainOpening = "<h1>BiasNotebooks</h1>\n<p>Bias in data assimilation, worked through in C#.</p>";
    private readonly string opening;

    public IndexPage(SiteMap map, IReadOnlyList<SitePage> pages)
    {
        string html = PlainOpening;
        if (map.FrontPage is { } source)
        {
            // The claims have no source file, so book.md names their page by this anchor, on a page that also lists them.
            html = new MarkdownHtml(link => link.EndsWith("#all-claims", StringComparison.Ordinal) ? ClaimsAddress(pages) : map.Resolve(source, link))
                .Render(File.ReadAllText(source));
        }

        string[] halves = html.Split(ContentsHeading, 2);
        opening = FigureLink().Replace(halves[0], link => Embed(link, pages));
        Contents = new Contents(halves.ElementAtOrDefault(1) ?? "", pages);
    }

    public Contents Contents { get; }

    public string Render()
    {
        IEnumerable<string?> scales = Contents.Pages.Select(page => page.Notebook).OfType<NotebookPage>().Select(page => page.Result.Scale);
        IEnumerable<string> parts = Contents.Parts.Select(part =>
            $"<section><h3>{part.NameHtml}</h3><ul>{string.Concat(part.Pages.Select(Item))}</ul></section>");
        return $"""
            {Contents.Header("")}
            <main id="main" class="index">
            {opening}
            {ContentsHeading}Contents</h2>
            <p class="scale">{NotebookPage.DescribeScale(scales)}</p>
            <div class="parts" id="notebooks">{string.Join('\n', parts)}</div>
            </main>
            """;
    }

    private static string? ClaimsAddress(IEnumerable<SitePage> pages) =>
        pages.Any(page => page.Notebook?.Result.Claims.Count > 0) ? SiteMap.ClaimsPage : null;

    private static string Item(SitePage page)
    {
        string summary = MarkdownHtml.PlainText(page.Notebook?.SummaryHtml ?? "");
        string failed = page.Notebook?.Result.Passed == false ? " " + Badge(ClaimRecord.Failed) : "";
        return $"<li><a href=\"{page.Address}\"{(summary == "" ? "" : $" title=\"{Escape(summary)}\"")}>{page.TitleHtml}</a>{failed}</li>";
    }

    /// <summary>A link to a figure that stands alone becomes the figure, with the link as its caption.</summary>
    private static string Embed(Match link, IEnumerable<SitePage> pages)
    {
        IEnumerable<string> charts =
            from page in pages
            from figure in page.Notebook?.Figures ?? []
            where $"{page.Address}#{figure.Id}" == link.Groups["address"].Value
            select Chart(figure.Chart, caption: link.Groups["link"].Value);
        return charts.FirstOrDefault() ?? "";
    }

    [GeneratedRegex("""<p>(?<link><a(?: href="(?<address>[^"]*#figure-\d+)")?>[^<]*</a>)</p>""")]
    private static partial Regex FigureLink();
}
