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

    /// <summary>Whether the outputs are a recording. Once an editor has run a cell, they no longer are.</summary>
    public static bool IsIn(NotebookFile notebook)
    {
        Cell[] stamped = [.. notebook.Cells.Where(cell => StampOf(cell) is not null)];
        return stamped.Length > 0 && stamped.All(cell => StampOf(cell).Text("outputs") == OutputsOf(cell));
    }

    /// <summary>The numbers of a recording's cells whose code, or that above them, is not what was run.</summary>
    public static IReadOnlyList<int> StaleCells(NotebookFile notebook) => !IsIn(notebook) ? [] :
        [.. CodeSoFar(notebook).Where(each => StampOf(each.Cell).Text("code") != each.Code).Select(each => each.Cell.Number)];

    /// <summary>Gives a cell that has taken another's outputs its stamp too.</summary>
    public static void CopyStamp(Cell from, Cell to)
    {
        if (StampOf(from) is { } stamp)
        {
            to.Json.EnsureMetadata()[Key] = stamp.DeepClone();
        }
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
