using System.Text.RegularExpressions;
using BiasNotebooks.Cli.Notebooks;
using static BiasNotebooks.Cli.Site.PageShell;

namespace BiasNotebooks.Cli.Site;

/// <summary>Links one page's prose: each "Eq. 45" to its derivation, and the first use of a term or a citation to its entry.</summary>
/// <param name="book">The site's equations and entries.</param>
/// <param name="source">The page's source file.</param>
/// <param name="notebook">Its results, if it is a notebook.</param>
internal sealed partial class CrossReferences(Book book, string source, NotebookResult? notebook = null)
{
    private readonly List<Entry> unused = [.. book.Entries.Where(entry => entry.Source != source)];

    public string Link(string html) => Pieces().Replace(html, piece => piece.Groups["text"].Success ? LinkText(piece.Value) : piece.Value);

    private string LinkText(string text)
    {
        // The earliest use wins, and then the longest, so that "model bias" is not taken for "bias".
        var first = unused.Select(entry => (Entry: entry, Use: entry.Pattern.Match(text)))
            .Where(each => each.Use.Success)
            .OrderBy(each => each.Use.Index).ThenByDescending(each => each.Use.Length)
            .FirstOrDefault();
        if (first is not (Entry entry, Match use))
        {
            return Mention().Replace(text, mention => Number().Replace(mention.Value, LinkEquation));
        }

        unused.Remove(entry);
        string address = book.Map.Link(source, entry.Source, entry.Id);
        string link = $"<a class=\"term\" href=\"{address}\" title=\"{Escape(entry.Summary)}\">{use.Value}</a>";
        return LinkText(text[..use.Index]) + link + LinkText(text[(use.Index + use.Length)..]);
    }

    private string LinkEquation(Match mention)
    {
        string number = mention.Groups["number"].Value;
        return book.Equations.Find(number, notebook) is { } place
            ? $"<a href=\"{book.Map.Link(source, place.Notebook.FullPath, Equations.Anchor(number))}\">{mention.Value}</a>"
            : mention.Value;
    }

    // Elements that must not hold a new link, any other tag, or the text between them.
    [GeneratedRegex("""<(a|code|pre|h[1-6]|summary|th)\b(?s:.*?)</\1>|<span class="math[^>]*>[^<]*|<[^>]*>|(?<text>[^<]+)""")]
    private static partial Regex Pieces();

    [GeneratedRegex(@"Eq\.\s[A-Z]?\d+(?:(?:–|, | and )[A-Z]?\d+\b(?!\.\d))*")]
    private static partial Regex Mention();

    [GeneratedRegex(@"(?:Eq\.\s)?(?<number>[A-Z]?\d+)")]
    private static partial Regex Number();
}
