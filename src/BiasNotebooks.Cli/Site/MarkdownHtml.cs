using System.Net;
using System.Text.RegularExpressions;
using Markdig;
using Markdig.Extensions.EmphasisExtras;

namespace BiasNotebooks.Cli.Site;

/// <summary>A heading of a page, with its content as HTML.</summary>
internal sealed record Heading(int Level, string Id, string Html);

/// <summary>Renders the Markdown of one page, and remembers its headings.</summary>
/// <param name="resolve">Maps a link's or an image's address to one that works on the page, or to null if none does.</param>
internal sealed partial class MarkdownHtml(Func<string, string?> resolve)
{
    private static readonly MarkdownPipeline Pipeline = new MarkdownPipelineBuilder()
        .UsePipeTables().UseAutoLinks().UseEmphasisExtras(EmphasisExtraOptions.Strikethrough).Build();

    private static readonly HashSet<string> Tags = new(
        "a b blockquote br caption center code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr i img kbd li ol p pre small span strong sub summary sup table tbody td th thead tr u ul".Split(' '),
        StringComparer.OrdinalIgnoreCase);

    private readonly List<Heading> headings = [];
    private readonly HashSet<string> equations = [];

    public IReadOnlyList<Heading> Headings => headings;

    /// <summary>HTML to show under the equation with a number.</summary>
    public Func<string, string> UnderEquation { get; init; } = _ => "";

    /// <summary>The first paragraph rendered, without its links.</summary>
    public string? FirstParagraph { get; private set; }

    public static string PlainText(string html) => WebUtility.HtmlDecode(AnyTag().Replace(html, ""));

    public string Render(string markdown)
    {
        var maths = new MathText(markdown);
        string html = Markup().Replace(Markdown.ToHtml(maths.Markdown, Pipeline), Admit);
        html = TableCell().Replace(html, cell => cell.Value.Replace(@"\|", "|", StringComparison.Ordinal)); // as GitHub does, in code too
        html = Fence().Replace(maths.Typeset(html), fence => fence.Groups["language"].Value.ToUpperInvariant() switch
        {
            "CSHARP" or "CS" or "C#" => CSharpHtml.Render(WebUtility.HtmlDecode(fence.Groups["code"].Value)),
            "MATH" => $"{MathText.ElementStart} display\">{fence.Groups["code"].Value}</span>",
            _ => fence.Value,
        });
        if (FirstParagraph is null && Paragraph().Match(html) is { Success: true } paragraph)
        {
            FirstParagraph = LinkOrImage().Replace(paragraph.Groups[1].Value, "");
        }

        return HeadingElement().Replace(DisplayedFormula().Replace(html, NameEquation), Name);
    }

    /// <summary>Lets through the tags that lay out text, without scripts. Anything else, such as <c>List&lt;int&gt;</c>, stays text.</summary>
    private string Admit(Match markup)
    {
        if (markup.Value.StartsWith("<!--", StringComparison.Ordinal))
        {
            return "";
        }

        string tag = markup.Groups["tag"].Value;
        if (!Tags.Contains(tag))
        {
            return markup.Value.Replace("<", "&lt;", StringComparison.Ordinal).Replace(">", "&gt;", StringComparison.Ordinal);
        }

        IEnumerable<string> attributes = Attribute().Matches(markup.Groups["attributes"].Value).Select(attribute =>
        {
            string name = attribute.Groups["name"].Value.ToLowerInvariant();
            string value = WebUtility.HtmlDecode(attribute.Groups["value"].Value);
            string? kept = name switch
            {
                "href" or "src" => resolve(value),
                "class" when value.StartsWith("language-", StringComparison.Ordinal) => value,
                "style" when value.StartsWith("text-align:", StringComparison.Ordinal) => value.Split(';')[0],
                "align" or "alt" or "colspan" or "height" or "id" or "name" or "open" or "rowspan" or "start" or "title" or "width" => value,
                _ => null,
            };
            return kept is null ? "" : $" {name}=\"{PageShell.Escape(kept)}\"";
        });
        return $"<{markup.Groups["close"].Value}{tag}{string.Concat(attributes)}>";
    }

    /// <summary>Gives a heading the anchor that GitHub would.</summary>
    private string Name(Match heading)
    {
        int level = heading.Groups["level"].Value[0] - '0';
        string content = heading.Groups["content"].Value;
        string slug = Punctuation().Replace(PlainText(content).ToLowerInvariant(), "").Replace(' ', '-');
        string id = slug;
        for (int repeat = 1; id.Length == 0 || headings.Exists(other => other.Id == id); repeat++)
        {
            id = $"{slug}-{repeat}";
        }

        headings.Add(new Heading(level, id, LinkOrImage().Replace(content, "")));
        return $"<h{level} id=\"{id}\">{content}{PageShell.Permalink(id, "section")}</h{level}>";
    }

    /// <summary>Gives an equation an anchor: its own number if it has one, and otherwise its place on the page.</summary>
    private string NameEquation(Match formula)
    {
        string? number = Equations.NumbersIn(formula.Value).FirstOrDefault();
        string id = number is null || equations.Contains(Equations.Anchor(number)) ? $"equation-{equations.Count + 1}" : Equations.Anchor(number);
        equations.Add(id);
        string under = number is null ? "" : UnderEquation(number);
        return $"<span class=\"equation\" id=\"{id}\">{formula.Value}{PageShell.Permalink(id, "equation")}{under}</span>";
    }

    [GeneratedRegex("""<span class="math display">[^<]*</span>""")]
    private static partial Regex DisplayedFormula();

    [GeneratedRegex("""<!--(?s:.*?)-->|<(?<close>/?)(?<tag>[A-Za-z][\w-]*)(?<attributes>\s[^<>]*|/)?>|<""")]
    private static partial Regex Markup();

    [GeneratedRegex("""(?<name>[\w-]+)(?:\s*=\s*(?:"(?<value>[^"]*)"|'(?<value>[^']*)'|(?<value>\S+)))?""")]
    private static partial Regex Attribute();

    [GeneratedRegex("""<pre><code class="language-(?<language>[^"]+)">(?<code>(?s:.*?))</code></pre>""")]
    private static partial Regex Fence();

    [GeneratedRegex(@"<h(?<level>[1-6])>(?<content>(?s:.*?))</h\k<level>>")]
    private static partial Regex HeadingElement();

    [GeneratedRegex(@"<t[dh]\b.*?</t[dh]>")]
    private static partial Regex TableCell();

    [GeneratedRegex("<p>((?s:.*?))</p>")]
    private static partial Regex Paragraph();

    [GeneratedRegex(@"</?(?:a|img)\b[^>]*>")]
    private static partial Regex LinkOrImage();

    [GeneratedRegex("<[^>]*>")]
    private static partial Regex AnyTag();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();
}
