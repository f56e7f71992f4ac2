using System.Text;
using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Notebooks;

namespace BiasNotebooks.Cli.Hosting;

/// <summary>Turns a kernel's replies into the outputs of a notebook's cells.</summary>
internal sealed class OutputCollector(string notebookFolder)
{
    /// <summary>Printed characters that are kept from one cell.</summary>
    public const int PrintLimit = 100_000;

    /// <summary>Characters of displayed values that one notebook may hold.</summary>
    public const int DisplayLimit = 50_000_000;

    private readonly Dictionary<string, (JsonObject Output, int Size)> displays = [];
    private readonly StringBuilder printed = new();
    private JsonArray outputs = [];
    private ReplyKind printedTo;
    private int printedInCell;
    private long displayed;
    private int executionCount;

    public static string Complaint => $"The notebook has displayed more than {DisplayLimit / 1_000_000} MB. Show fewer points or rows.";

    public bool IsFull => displayed > DisplayLimit;

    public bool PrintingIsCut => printedInCell > PrintLimit;

    public void Begin(Cell cell)
    {
        cell.Json["execution_count"] = ++executionCount;
        outputs = cell.Json["outputs"]!.AsArray();
        printedInCell = 0;
    }

    public void Add(HostReply reply)
    {
        if (reply.Kind is ReplyKind.Progress or ReplyKind.Alive)
        {
            return;
        }

        if (reply.Kind is ReplyKind.Stdout or ReplyKind.Stderr)
        {
            Print(reply);
            return;
        }

        FlushPrinted();
        if (reply.Kind == ReplyKind.Failed)
        {
            string reason = reply.ErrorName is null ? reply.Text : $"{reply.ErrorName}: {reply.Text}";
            string message = Portable(string.Join("\n  ", [reason.Trim(), .. reply.Places]));
            outputs.Add(new JsonObject { ["ename"] = "Error", ["evalue"] = message, ["output_type"] = "error", ["traceback"] = new JsonArray(message) });
        }
        else if (reply.Data is { Count: > 0 })
        {
            Display(reply, reply.Data);
        }
    }

    private void Display(HostReply reply, Dictionary<string, string> values)
    {
        var data = new JsonObject(values.OrderBy(value => value.Key, StringComparer.Ordinal).Select(value => KeyValuePair.Create(value.Key, Stored(value.Key, value.Value))));
        if (reply.DisplayId is not null && displays.TryGetValue(reply.DisplayId, out var shown))
        {
            shown.Output["data"] = data;
            displayed -= shown.Size;
        }
        else
        {
            shown.Output = reply.Kind == ReplyKind.Result
                ? new JsonObject { ["data"] = data, ["execution_count"] = executionCount, ["metadata"] = new JsonObject(), ["output_type"] = "execute_result" }
                : new JsonObject { ["data"] = data, ["metadata"] = new JsonObject(), ["output_type"] = "display_data" };
            outputs.Add(shown.Output);
        }

        shown.Size = values.Values.Sum(value => value.Length) + 100;
        displayed += shown.Size;
        if (reply.DisplayId is not null)
        {
            displays[reply.DisplayId] = shown;
        }
    }

    private JsonNode? Stored(string type, string value) =>
        MimeTypes.IsJson(type) ? NotebookJson.ParseOrKeep(value) : NotebookJson.Lines(Portable(value));

    private void Print(HostReply reply)
    {
        if (PrintingIsCut)
        {
            return;
        }

        if (reply.Kind != printedTo)
        {
            FlushPrinted();
            printedTo = reply.Kind;
        }

        printed.Append(reply.Text, 0, Math.Min(reply.Text.Length, PrintLimit - printedInCell));
        printedInCell += reply.Text.Length;
        if (PrintingIsCut)
        {
            printed.Append("\n[cut after ").Append(PrintLimit).Append(" characters]\n");
        }
    }

    private void FlushPrinted()
    {
        if (printed.Length > 0)
        {
            string name = printedTo == ReplyKind.Stderr ? "stderr" : "stdout";
            outputs.Add(new JsonObject { ["name"] = name, ["output_type"] = "stream", ["text"] = NotebookJson.Lines(Portable(printed.ToString())) });
            printed.Clear();
        }
    }

    /// <summary>Text that is the same on every machine: LF line ends, and paths relative to the notebook.</summary>
    private string Portable(string text)
    {
        text = text.Replace("\r\n", "\n", StringComparison.Ordinal);
        string? folder = notebookFolder;
        foreach (string relative in (ReadOnlySpan<string>)[".", ".."])
        {
            // A root, or a folder just under it such as /data, says nothing of the machine and may be part of other text.
            if (Path.GetDirectoryName(Path.GetDirectoryName(folder)) is not null)
            {
                text = text.Replace(folder + Path.DirectorySeparatorChar, relative + "/", StringComparison.Ordinal);
            }

            folder = Path.GetDirectoryName(folder);
        }

        return text;
    }
}
