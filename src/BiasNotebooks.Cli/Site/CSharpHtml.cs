using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BiasNotebooks.Cli.Site;

/// <summary>Highlights C# with the compiler's own parser.</summary>
internal static class CSharpHtml
{
    private static readonly CSharpParseOptions Script = new(LanguageVersion.Latest, DocumentationMode.None, SourceCodeKind.Script);

    public static string Render(string code)
    {
        var html = new StringBuilder("<pre class=\"csharp\"><code>");
        foreach (SyntaxToken token in CSharpSyntaxTree.ParseText(code.TrimEnd(), Script).GetRoot().DescendantTokens())
        {
            Append(html, token.LeadingTrivia);
            Append(html, Classify(token), token.Text);
            Append(html, token.TrailingTrivia);
        }

        return html.Append("</code></pre>").ToString();
    }

    private static string? Classify(SyntaxToken token) => token switch
    {
        _ when token.IsKeyword() || token.Parent is IdentifierNameSyntax { IsVar: true } => "keyword",
        _ when token.IsKind(SyntaxKind.NumericLiteralToken) => "number",
        { Parent: LiteralExpressionSyntax or InterpolatedStringExpressionSyntax or InterpolatedStringTextSyntax } => "string",
        { Parent: SimpleNameSyntax name } when token == name.Identifier && IsCalled(name) => "call",
        _ => null,
    };

    private static bool IsCalled(SimpleNameSyntax name) =>
        name.Parent is InvocationExpressionSyntax or ObjectCreationExpressionSyntax
        || (name.Parent is MemberAccessExpressionSyntax { Parent: InvocationExpressionSyntax } access && access.Name == name);

    private static void Append(StringBuilder html, SyntaxTriviaList list)
    {
        foreach (SyntaxTrivia trivia in list)
        {
            bool comment = trivia.Kind() is SyntaxKind.SingleLineCommentTrivia or SyntaxKind.MultiLineCommentTrivia;
            Append(html, comment ? "comment" : trivia.IsDirective ? "keyword" : null, trivia.ToFullString());
        }
    }

    private static void Append(StringBuilder html, string? style, string text) =>
        html.Append(style is null ? PageShell.Escape(text) : $"<span class=\"{style}\">{PageShell.Escape(text)}</span>");
}
