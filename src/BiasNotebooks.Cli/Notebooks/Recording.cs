using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace BiasNotebooks.Cli.Notebooks;

/// <summary>Ties the outputs that <c>run --update</c> records to the code that made them, so that a later edit is noticed.</summary>
internal static class Recording
{
    public const string Key = "biasnb";
    private const int Version = 1;

    public static void Stamp(NotebookFile notebook)
    {
        foreach (var (cell, code) in CodeSoFar(notebook))
        {
            cell.Json.EnsureMetadata()[Key] = new JsonObject { ["version"] = Version, ["code"] = code, ["outputs"] = OutputsOf(cell) };
        }
    }

    /// <summary>
    /// The numbers of the cells whose recorded outputs came from other code than theirs and that above them.
    /// A cell that an editor has run since then holds no recording, so it is not stale.
    /// </summary>
    public static IReadOnlyList<int> StaleCells(NotebookFile notebook)
    {
        bool isRecorded = notebook.Cells.Any(cell => StampOf(cell) is not null);
        bool IsStale(Cell cell, string code) => StampOf(cell) is { } stamp
            ? stamp.Text("code") != code && stamp.Text("outputs") == OutputsOf(cell)
            : isRecorded && cell.Json.Number("execution_count") is null;
        return [.. CodeSoFar(notebook).Where(each => IsStale(each.Cell, each.Code)).Select(each => each.Cell.Number)];
    }

    private static JsonNode? StampOf(Cell cell) =>
        cell.Json.Child("metadata").Child(Key) is { } stamp && stamp.Number("version") == Version ? stamp : null;

    /// <summary>Each cell that runs, with a hash of all the code up to its end.</summary>
    private static IEnumerable<(Cell Cell, string Code)> CodeSoFar(NotebookFile notebook)
    {
        string code = "";
        foreach (Cell cell in notebook.Cells.Where(cell => cell.IsCode && !string.IsNullOrWhiteSpace(cell.Source)))
        {
            code = Hash(code + cell.Source.ReplaceLineEndings("\n").TrimEnd());
            yield return (cell, code);
        }
    }

    // Editors rewrite outputs when they save, but leave their text and the kinds of their data alone.
    private static string OutputsOf(Cell cell) => Hash(string.Concat(cell.Outputs.Select(output =>
        $"{output.Text("text")}{output["data"].Text(MimeTypes.Plain)}{output["data"].Child(MimeTypes.PackedChart) is null}")));

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 6);
}
