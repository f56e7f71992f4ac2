using System.Text.RegularExpressions;

namespace BiasNotebooks.Cli.Site;

/// <summary>A term of the glossary, or a work in the bibliography.</summary>
/// <param name="Source">The page that holds it.</param>
/// <param name="Id">Its anchor.</param>
/// <param name="Pattern">What counts as a use of it.</param>
/// <param name="Summary">Its first paragraph, as plain text.</param>
internal sealed partial record Entry(string Source, string Id, Regex Pattern, string Summary)
{
    /// <summary>
    /// Each second-level heading of a page is an entry. Words in brackets are another name for it, as in
    /// "Variational bias correction (VarBC)", unless they are a year.
    /// </summary>
    public static IEnumerable<Entry> In(string source)
    {
        string html = new MarkdownHtml(_ => null).Render(File.ReadAllText(source));
        foreach (Match section in Section().Matches(html))
        {
            string[] names = MarkdownHtml.PlainText(section.Groups["name"].Value).Split(['(', ')'], StringSplitOptions.TrimEntries);
            IEnumerable<string> wordings = names.Where(name => name.Any(char.IsLetter)).Select(name => Regex.Escape(PageShell.Escape(name)));
            var pattern = new Regex($@"(?<![\w-])(?:{string.Join('|', wordings.DefaultIfEmpty("(?!)"))})s?(?![\w-])", RegexOptions.IgnoreCase);
            yield return new(source, section.Groups["id"].Value, pattern, MarkdownHtml.PlainText(section.Groups["text"].Value));
        }
    }

    [GeneratedRegex("""<h2 id="(?<id>[^"]+)">(?<name>.*?)</h2>\s*<p>(?<text>(?s:.*?))</p>""")]
    private static partial Regex Section();
}
