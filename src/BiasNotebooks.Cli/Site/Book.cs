using BiasNotebooks.Cli.Notebooks;

namespace BiasNotebooks.Cli.Site;

/// <summary>What a page must know of the others in order to link to them.</summary>
internal sealed class Book(SiteMap map, IEnumerable<NotebookResult> notebooks)
{
    public const string Glossary = "glossary.md", Bibliography = "bibliography.md";

    public SiteMap Map => map;

    public Equations Equations { get; } = new(notebooks);

    public IReadOnlyList<Entry> Entries { get; } =
        [.. map.Documents.Where(document => Path.GetFileName(document) is Glossary or Bibliography).SelectMany(Entry.In)];
}
