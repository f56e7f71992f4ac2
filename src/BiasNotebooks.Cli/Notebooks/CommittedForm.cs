using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Jupyter;

namespace BiasNotebooks.Cli.Notebooks;

/// <summary>
/// The one form in which notebooks are kept under version control. It is laid out as Jupyter and VS Code write it, so that
/// saving changes little, and it holds none of the notes that editors keep for themselves.
/// </summary>
internal static class CommittedForm
{
    private static readonly string[] EditorsNotes =
        ["collapsed", "dotnet_interactive", "execution", "language_info", "orig_nbformat", "scrolled", "trusted", "vscode"];

    /// <summary>A notebook's JSON in that form. Tags, and any other metadata of the user's, are kept.</summary>
    public static JsonObject Of(JsonObject notebook)
    {
        JsonObject copy = notebook.DeepClone().AsObject();
        foreach (JsonObject cell in copy["cells"]!.AsArray().OfType<JsonObject>())
        {
            cell["source"] = NotebookJson.Lines(cell.Text("source")!.Replace("\r\n", "\n", StringComparison.Ordinal));
            JsonObject own = WithoutNotes(cell);
            if (own["polyglot_notebook"].Text("kernelName") == "csharp")
            {
                own.Remove("polyglot_notebook");
            }
        }

        JsonObject metadata = WithoutNotes(copy);
        metadata["kernelspec"] = new JsonObject
        {
            ["display_name"] = Kernelspec.DisplayName,
            ["language"] = Kernelspec.Language,
            ["name"] = Kernelspec.Name,
        };
        metadata["language_info"] = Kernelspec.LanguageInfo();

        // Polyglot Notebooks reads its default language here.
        metadata["polyglot_notebook"] = JsonNode.Parse(
            """{ "kernelInfo": { "defaultKernelName": "csharp", "items": [{ "aliases": [], "name": "csharp" }] } }""");
        return Sorted(copy)!.AsObject();
    }

    private static JsonObject WithoutNotes(JsonObject owner)
    {
        JsonObject metadata = owner.EnsureMetadata();
        Array.ForEach(EditorsNotes, key => metadata.Remove(key));
        return metadata;
    }

    private static JsonNode? Sorted(JsonNode? node) => node switch
    {
        JsonObject members => new JsonObject(members
            .OrderBy(member => member.Key, StringComparer.Ordinal)
            .Select(member => KeyValuePair.Create(member.Key, Sorted(member.Value)))),
        JsonArray items => new JsonArray([.. items.Select(Sorted)]),
        _ => node?.DeepClone(),
    };
}
