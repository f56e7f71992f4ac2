namespace BiasNotebooks.Cli.Site;

/// <summary>A notebook or a page of the manual, rendered but not yet framed.</summary>
/// <param name="File">Its path from the site's root.</param>
/// <param name="TitleHtml">Its title.</param>
/// <param name="Headings">Its headings.</param>
/// <param name="Content">Its HTML.</param>
internal sealed record SitePage(string File, string TitleHtml, IReadOnlyList<Heading> Headings, string Content)
{
    public string Address => SiteMap.Address(File);

    public string Title => MarkdownHtml.PlainText(TitleHtml);

    /// <summary>The way from the page to the site's root.</summary>
    public string Root => File.Contains('/') ? "../" : "";

    /// <summary>The notebook that it shows, if it is one.</summary>
    public NotebookPage? Notebook { get; init; }

    public static SitePage OfDocument(string source, Book book)
    {
        var markdown = new MarkdownHtml(link => book.Map.Resolve(source, link));
        string content = new CrossReferences(book, source).Link(markdown.Render(System.IO.File.ReadAllText(source)));
        string title = markdown.Headings.Count > 0 ? markdown.Headings[0].Html : PageShell.Escape(Path.GetFileNameWithoutExtension(source));
        return new(book.Map.PageOf(source), title, markdown.Headings, content);
    }
}
