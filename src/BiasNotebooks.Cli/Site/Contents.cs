using System.Text.RegularExpressions;

namespace BiasNotebooks.Cli.Site;

/// <summary>A run of pages under one name.</summary>
internal sealed record BookPart(string NameHtml, IReadOnlyList<SitePage> Pages);

/// <summary>The order of the book, and the frame that shows a page's place in it.</summary>
internal sealed partial class Contents
{
    private readonly bool hasClaims;

    /// <param name="listed">HTML in which each third-level heading names a part, and is followed by links to its pages.</param>
    /// <param name="pages">Every page. Those that are not listed come last.</param>
    public Contents(string listed, IReadOnlyList<SitePage> pages)
    {
        List<SitePage> left = [.. pages];
        List<BookPart> parts = [];
        foreach (Match part in ListedPart().Matches(listed))
        {
            IEnumerable<string> addresses = Link().Matches(part.Groups["links"].Value).Select(link => link.Groups[1].Value);
            SitePage[] found = [.. addresses.SelectMany(address => left.Where(page => page.Address == address)).Distinct()];
            left.RemoveAll(found.Contains);
            parts.Add(new(part.Groups["name"].Value, found));
        }

        parts.Add(new("Notebooks", [.. left.Where(page => page.Notebook is not null)]));
        parts.Add(new("Manual", [.. left.Where(page => page.Notebook is null)]));
        Parts = [.. parts.Where(part => part.Pages.Count > 0)];
        Pages = [.. Parts.SelectMany(part => part.Pages)];
        hasClaims = pages.Any(page => page.Notebook?.Result.Claims.Count > 0);
    }

    public IReadOnlyList<BookPart> Parts { get; }

    /// <summary>The pages in reading order.</summary>
    public List<SitePage> Pages { get; }

    public string Header(string root)
    {
        SitePage? glossary = Pages.Find(page => page.File == $"docs/{Path.ChangeExtension(Book.Glossary, ".html")}");
        return $"""
            <a class="skip" href="#main">Skip to the text</a>
            <header><nav aria-label="Site"><a class="home" href="{root}{SiteMap.IndexPage}">BiasNotebooks</a>
            {(hasClaims ? $"<a href=\"{root}{SiteMap.ClaimsPage}\">Claims</a>" : "")}
            {(glossary is null ? "" : $"<a href=\"{root}{glossary.Address}\">Glossary</a>")}
            <form role="search"><input type="search" aria-label="Search the book" placeholder="Search (press /)" autocomplete="off">
            <div class="results" hidden><p role="status"></p><ol></ol></div></form></nav></header>
            """;
    }

    /// <param name="page">The page.</param>
    /// <param name="download">The address of its notebook, if it is one.</param>
    public string Frame(SitePage page, string? download)
    {
        int index = Pages.IndexOf(page);
        SitePage? previous = Pages.ElementAtOrDefault(index - 1), next = Pages.ElementAtOrDefault(index + 1);
        string Neighbour(SitePage? to, string relation, string html) =>
            to is null ? "" : $"<a rel=\"{relation}\" href=\"{page.Root}{to.Address}\">{html}</a>";

        BookPart? own = Parts.FirstOrDefault(part => part.Pages.Contains(page));
        string place = own is null ? "" : $"{own.NameHtml} · {own.Pages.TakeWhile(other => other != page).Count() + 1} of {own.Pages.Count}";
        string notebook = download is null ? "" : $"<a download href=\"{download}\">Download the notebook (.ipynb)</a>";
        string neighbours = own is null ? "" : Neighbour(previous, "prev", $"← {previous?.TitleHtml}") + Neighbour(next, "next", $"{next?.TitleHtml} →");
        return $"""
            {Header(page.Root)}
            <div class="columns">
            <nav class="contents" aria-label="Contents"><details><summary>Contents</summary>{string.Concat(Parts.Select(part => List(part, page)))}</details></nav>
            <main id="main">
            <p class="place"><span>{place}</span>{notebook}</p>
            {page.Content}
            <nav class="neighbours" aria-label="Previous and next">{neighbours}</nav>
            </main>
            </div>
            """;
    }

    private static string List(BookPart part, SitePage here)
    {
        string sections = string.Concat(here.Headings.Where(heading => heading.Level == 2)
            .Select(heading => $"<li><a href=\"#{heading.Id}\">{heading.Html}</a></li>"));
        IEnumerable<string> items = part.Pages.Select(page => page == here
            ? $"<li><a href=\"#main\" aria-current=\"page\">{page.TitleHtml}</a>{(sections == "" ? "" : $"<ul>{sections}</ul>")}</li>"
            : $"<li><a href=\"{here.Root}{page.Address}\">{page.TitleHtml}</a></li>");
        return $"<details{(part.Pages.Contains(here) ? " open" : "")}><summary>{part.NameHtml}</summary><ul>{string.Concat(items)}</ul></details>";
    }

    [GeneratedRegex("""<h3 [^>]*>(?<name>.*?)<a class="permalink".*?</h3>(?<links>(?s:.*?))(?=<h3|\z)""")]
    private static partial Regex ListedPart();

    [GeneratedRegex("href=\"([^\"]*)\"")]
    private static partial Regex Link();
}
