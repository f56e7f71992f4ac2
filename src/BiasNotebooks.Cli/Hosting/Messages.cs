using System.Text.Json;

namespace BiasNotebooks.Cli.Hosting;

/// <summary>A cell for the child process to run: one line of JSON on its standard input.</summary>
internal sealed record CellRequest(string Code, string KernelName);

internal enum ReplyKind
{
    Stdout,
    Stderr,
    Display,
    Result,
    Failed,
    Succeeded,
}

/// <summary>What the child process says while it runs a cell. <c>Failed</c> or <c>Succeeded</c> comes last.</summary>
/// <param name="Kind">What happened.</param>
/// <param name="Text">Printed text, or the reason for a failure.</param>
/// <param name="Data">A displayed value, by MIME type.</param>
/// <param name="DisplayId">Names a displayed value that a later reply may replace.</param>
internal sealed record CellReply(ReplyKind Kind, string Text = "", Dictionary<string, string>? Data = null, string? DisplayId = null)
{
    // Native code and programs started by a cell write to the same stream, so replies are marked.
    private const string Marker = "\u001ebiasnb:";

    public string ToLine() => Marker + JsonSerializer.Serialize(this);

    public static IEnumerable<CellReply> FromLine(string line)
    {
        int start = line.IndexOf(Marker, StringComparison.Ordinal);
        if (start != 0)
        {
            yield return new CellReply(ReplyKind.Stdout, start < 0 ? line + "\n" : line[..start]);
        }

        if (start >= 0)
        {
            yield return JsonSerializer.Deserialize<CellReply>(line.AsSpan(start + Marker.Length))!;
        }
    }
}
