using System.Text.Json;
using System.Text.RegularExpressions;

namespace BiasNotebooks.Cli.Site;

/// <summary>The text of every section, equation, figure and claim. It is a script, since a page on disk may not fetch data.</summary>
internal static partial class SearchIndex
{
    public const string File = "assets/search.js";

    public static string Of(IEnumerable<SitePage> pages)
    {
        IEnumerable<Place> places = pages.SelectMany(page => (Place[])[.. Sections(page), .. InNotebook(page)]);
        return $"window.searchIndex = {JsonSerializer.Serialize(places, JsonSerializerOptions.Web)};\n";
    }

    private static IEnumerable<Place> Sections(SitePage page)
    {
        string html = Unsearched().Replace(page.Content, " ");
        foreach (Match section in Section().Matches(html))
        {
            string anchor = section.Groups["id"].Success ? $"#{section.Groups["id"].Value}" : "";
            string title = section.Groups["id"].Success ? Words(section.Groups["title"].Value) : page.Title;
            string text = section.Groups["text"].Value;
            if (anchor != "" || Words(text) != "")
            {
                yield return new(page.Address + anchor, page.Title, title, Words(text));
            }

            foreach (Match equation in NumberedEquation().Matches(text))
            {
                yield return new($"{page.Address}#eq-{equation.Groups[1].Value}", page.Title, $"Eq. {equation.Groups[1].Value}", title);
            }
        }
    }

    private static IEnumerable<Place> InNotebook(SitePage page) => page.Notebook is not { } notebook ? [] :
    [
        .. notebook.Claims.Select(each =>
            new Place(each.Address, page.Title, $"Claim {each.Claim.Id}", $"{each.Claim.Statement} ({each.Claim.Source}, {each.Claim.Status})")),
        .. notebook.Figures.Select(figure =>
            new Place($"{page.Address}#{figure.Id}", page.Title, $"Figure: {ChartText.Titles(figure.Chart).FirstOrDefault()}", ChartText.Describe(figure.Chart))),
    ];

    private static string Words(string html)
    {
        string plain = MarkdownHtml.PlainText(Formula().Replace(html, formula => TexMarks().Replace(formula.Groups[1].Value, "")).Replace("</td>", " "));
        return Spaces().Replace(plain, " ").Trim();
    }

    [GeneratedRegex("""<script(?s:.*?)</script>|<details class="recorded"(?s:.*?)<!--recorded-->|<div class="claim"(?s:.*?)</div>|<p class="scale">.*?</p>|<span class="math display">[^<]*</span>""")]
    private static partial Regex Unsearched();

    [GeneratedRegex("""(?:<h[1-3] id="(?<id>[^"]*)">(?<title>.*?)</h[1-3]>|\A)(?<text>(?s:.*?))(?=<h[1-3] id=.|\z)""")]
    private static partial Regex Section();

    [GeneratedRegex("class=\"equation\" id=\"eq-([^\"]+)\"")]
    private static partial Regex NumberedEquation();

    [GeneratedRegex("""<span class="math">([^<]*)</span>""")]
    private static partial Regex Formula();

    [GeneratedRegex(@"\\(?:math\w+|boldsymbol|text)\s*|[\\{}]")]
    private static partial Regex TexMarks();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();

    /// <summary>Somewhere that a search can lead.</summary>
    private sealed record Place(string Address, string Page, string Title, string Text);
}
