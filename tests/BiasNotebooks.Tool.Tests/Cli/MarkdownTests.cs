using BiasNotebooks.Cli.Site;

namespace BiasNotebooks.Tool.Tests.Cli;

public sealed class MarkdownTests
{
    private static string Render(string markdown) => new MarkdownHtml(link => new SiteMap("site", []).Resolve("page.md", link)).Render(markdown);

    [Theory]
    [InlineData("$a_1 * b_2 * c$", "math\">a_1 * b_2 * c<")]
    [InlineData("the $i$th", "math\">i</span>th")]
    [InlineData("text\n$$x \\tag{24}$$\nmore", "math display\">x \\tag{24}<")]
    [InlineData("$$\na \\\\\n- b\n=\nc\n$$", "math display\">a \\\\\n- b\n=\nc<")]
    [InlineData("> $$\n> a\n> $$", "math display\">a<")]
    [InlineData("| h |\n|---|\n| $|x|$ |", "<td><span class=\"math\">|x|</span></td>")]
    [InlineData("<details><summary>$a<b$</summary></details>", "<details><summary><span class=\"math\">a&lt;b<")]
    [InlineData("| h |\n|---|\n| `a\\|b` $\\|x\\|$ |", "<code>a|b</code> <span class=\"math\">\\|x\\|<")]
    [InlineData("```math\nx^2\n```", "math display\">x^2")]
    [InlineData("```csharp\nvar s = $\"{a}$\";\n```", "<span class=\"keyword\">var</span>")]
    public void FormulasAndCodeAreFound(string markdown, string expected) => Assert.Contains(expected, Render(markdown));

    [Theory]
    [InlineData("from $5 to $6")]
    [InlineData("`$x$`")]
    [InlineData("\\$x\\$")]
    [InlineData("```\n$x$\n```")]
    [InlineData("    $x$")]
    public void OtherDollarsAreLeftAlone(string markdown) => Assert.Matches(@"^(?!.*class=""math)(?s:.*)\$.+\$", Render(markdown));

    [Theory]
    [InlineData("List<int>", "<p>List&lt;int&gt;</p>")]
    [InlineData("<script>run()</script>", "&lt;script&gt;run()&lt;/script&gt;")]
    [InlineData("<b onclick=\"run()\">x</b>", "<p><b>x</b></p>")]
    [InlineData("[x](javascript:run())", "<p><a>x</a></p>")]
    [InlineData("[x](absent.ipynb)", "<p><a>x</a></p>")]
    public void MarkupCannotRunOrLeadNowhere(string markdown, string expected) => Assert.Equal(expected, Render(markdown).Trim());

    [Theory]
    [InlineData("#!import setup.csx\n#r \"nuget: X\"\nvar a = $\"{b:F2} <i>\"; // c & d")]
    [InlineData("if (a < { \"unfinished")]
    [InlineData("record R(int X);\n/* c */ new R(1) with { X = 'a' }")]
    public void HighlightingKeepsEveryCharacter(string code) => Assert.Equal(code, MarkdownHtml.PlainText(CSharpHtml.Render(code)));
}
