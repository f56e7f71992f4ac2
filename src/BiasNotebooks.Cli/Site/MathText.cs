using System.Text.RegularExpressions;

namespace BiasNotebooks.Cli.Site;

/// <summary>
/// Lifts formulas out of Markdown before it is parsed, and puts them back afterwards, as Jupyter does. Markdig's own
/// extension misses those in HTML blocks, those with a bar inside a table, and displays that touch a line of text.
/// </summary>
internal sealed partial class MathText
{
    public const string ElementStart = "<span class=\"math";

    private readonly List<(string Original, string Tex, bool Display)> formulas = [];

    public MathText(string markdown)
    {
        markdown = markdown.ReplaceLineEndings("\n");
        Markdown = CodeOrFormula().Replace(markdown, match =>
        {
            if (!match.Groups["tex"].Success)
            {
                return match.Value;
            }

            // A formula in a block quote carries the quote's marks on its later lines.
            string tex = match.Groups["tex"].Value;
            int lineStart = markdown.LastIndexOf('\n', match.Index) + 1;
            bool quoted = markdown.AsSpan(lineStart).TrimStart(' ').StartsWith('>');
            formulas.Add((match.Value, quoted ? QuoteMarks().Replace(tex, "\n") : tex, match.Groups["display"].Success));
            return $"\uE000{formulas.Count - 1}\uE001";
        });
    }

    /// <summary>The text, with a placeholder for each formula.</summary>
    public string Markdown { get; }

    /// <summary>Replaces placeholders in HTML by elements for KaTeX, or by their source within code and attributes.</summary>
    public string Typeset(string html) => LiteralOrPlaceholder().Replace(html, match =>
        match.Groups["index"].Success && Find(match) is { } formula
            ? $"{ElementStart}{(formula.Display ? " display" : "")}\">{PageShell.Escape(formula.Tex.Trim())}</span>"
            : Placeholder().Replace(match.Value, inner => PageShell.Escape(Restore(inner.Value))));

    /// <summary>Replaces placeholders by what the author wrote.</summary>
    public string Restore(string text) => Placeholder().Replace(text, match => Find(match)?.Original ?? match.Value);

    private (string Original, string Tex, bool Display)? Find(Match placeholder) =>
        int.TryParse(placeholder.Groups["index"].ValueSpan, out int index) && index < formulas.Count ? formulas[index] : null;

    [GeneratedRegex(
        """
          ^[ \t>]*(?<fence>`{3,}|~{3,})[^`\n]*\n(?s:.*?)(?:^[ \t>]*\k<fence>|\z)   # fenced code
        | (?<ticks>(?>`+))(?:[^\n]|\n(?!\n))+?(?<!`)\k<ticks>(?!`)                 # inline code
        | (?<display>)(?<tex>\\begin\{(?<name>equation|align|gather)(?<star>\*?)\}(?s:.*?)\\end\{\k<name>\k<star>\})
        | \\.                                                                      # an escape, such as \$
        | (?<display>)\$\$(?<tex>(?s:.+?))\$\$
        | \$`(?<tex>[^`]+)`\$                                                      # GitHub's protected form
        | \$(?<tex>(?![\s$])(?:\\.|[^$\\\n`]|\n(?!\n))+?)(?<!\s)\$(?!\d)           # so "$5 and $6" is not maths
        """,
        RegexOptions.Multiline | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex CodeOrFormula();

    [GeneratedRegex(@"\n[ \t]*(?:> ?)+")]
    private static partial Regex QuoteMarks();

    [GeneratedRegex(@"\uE000(?<index>\d+)\uE001")]
    private static partial Regex Placeholder();

    [GeneratedRegex(@"<code\b(?s:.*?)</code>|<[^>]*>|\uE000(?<index>\d+)\uE001")]
    private static partial Regex LiteralOrPlaceholder();
}
