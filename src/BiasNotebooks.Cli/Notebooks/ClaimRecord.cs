using System.Text.Json.Nodes;

namespace BiasNotebooks.Cli.Notebooks;

/// <summary>A claim, as read back from the output of the cell that checked it.</summary>
internal sealed record ClaimRecord(
    int Cell, string Source, string Id, string Statement, string Scale, string Published, double? Measured, double? Uncertainty, string Status)
{
    public const string Failed = "failed";

    /// <summary>The claim in an output, if it holds one. A claim that cannot be read counts as failed.</summary>
    public static ClaimRecord? From(Cell cell, JsonObject output)
    {
        if (output["data"].Embedded(MimeTypes.Claim) is not { } json)
        {
            return null;
        }

        bool readable = json.Number("version") == 1;
        return new ClaimRecord(
            cell.Number, json.Text("source") ?? "", json.Text("id") ?? "",
            readable ? json.Text("statement") ?? "" : "The claim is not in version 1 of the format, so it cannot be read.",
            json.Text("scale") ?? "", json.Text("published") ?? "", json.Number("measured"), json.Number("uncertainty"),
            readable ? json.Text("status") ?? Failed : Failed);
    }
}
