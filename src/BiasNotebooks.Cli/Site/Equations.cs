using System.Text.RegularExpressions;
using BiasNotebooks.Cli.Notebooks;
using BiasNotebooks.Interactive;

namespace BiasNotebooks.Cli.Site;

/// <summary>Knows which notebook derives each numbered equation. The numbers are the papers', so two may share one.</summary>
internal sealed partial class Equations(IEnumerable<NotebookResult> notebooks)
{
    private readonly ILookup<string, NotebookResult> places = notebooks
        .SelectMany(result => result.Notebook.Cells.Where(cell => cell.IsMarkdown).SelectMany(cell => NumbersIn(cell.Source)).Distinct(), KeyValuePair.Create)
        .ToLookup(place => place.Value, place => place.Key);

    public static string Anchor(string number) => $"eq-{number}";

    public static IEnumerable<string> NumbersIn(string tex) => Tag().Matches(tex).Select(tag => tag.Groups[1].Value);

    /// <summary>Whether a claim checks an equation, as "eq27" and "eq27-limit" do Eq. 27.</summary>
    public static bool Checks(ClaimRecord claim, string number) => claim.Id.Split('-')[0] == $"eq{number}";

    /// <summary>The notebook that a page means by a number: itself, or one on the same paper, or the only one that has it.</summary>
    /// <param name="number">The number.</param>
    /// <param name="from">The notebook that mentions it, or null for a page of the manual.</param>
    public NotebookResult? Find(string number, NotebookResult? from)
    {
        NotebookResult[] candidates = [.. places[number]];
        if (from is not null && candidates.Contains(from))
        {
            return from;
        }

        string? paper = from is null ? null : PaperOf(from);
        return candidates.FirstOrDefault(candidate => paper is not null && PaperOf(candidate) == paper)
            ?? (candidates.Length == 1 ? candidates[0] : null);
    }

    private static string? PaperOf(NotebookResult result) => result.Claims.FirstOrDefault(claim => claim.Source != ClaimKind.OwnSource)?.Source;

    [GeneratedRegex(@"\\tag\{([A-Za-z0-9.]+)\}")]
    private static partial Regex Tag();
}
