using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Browsers;
using BiasNotebooks.Data;

namespace BiasNotebooks.Cli.Notebooks;

/// <summary>Writes outputs back into a source notebook, in a form that reads on GitHub.</summary>
internal static class NotebookUpdater
{
    private const int BudgetBytes = 600_000;

    /// <summary>Image pixels per CSS pixel. The first at which the notebook fits its budget is kept.</summary>
    private static readonly double[] Resolutions = [1.5, 1, 0.8];

    /// <returns>Whether the file was rewritten.</returns>
    public static async Task<bool> UpdateAsync(NotebookFile source, NotebookResult result, ChartCamera camera, TextWriter log, CancellationToken cancellation)
    {
        string hash = Hash(result.Notebook);
        string? obstacle =
            !result.Passed ? "it failed"
            : source.ResultsHash == hash && OutputCounts(source).SequenceEqual(OutputCounts(result.Notebook)) ? "its results are the same"
            : !File.Exists(source.FullPath) || NotebookFile.Load(source.FullPath).ToJson() != source.ToJson() ? "it was edited during the run"
            : null;
        if (obstacle is not null)
        {
            log.WriteLine($"{source.FileName}: not rewritten, because {obstacle}");
            return false;
        }

        string text = "";
        int bytes = 0;
        foreach (double resolution in Resolutions)
        {
            NotebookFile copy = result.Notebook.Copy();
            copy.SetStamp(copy.Scale, hash);
            foreach (JsonObject data in copy.Cells.SelectMany(cell => cell.Outputs).Select(output => output["data"]).OfType<JsonObject>())
            {
                if (data[MimeTypes.Chart] is JsonObject figure)
                {
                    cancellation.ThrowIfCancellationRequested();
                    data[MimeTypes.Png] = await camera.PngAsync(figure, resolution);
                    data.Parent!["metadata"] = new JsonObject { [MimeTypes.Png] = new JsonObject { ["width"] = ChartCamera.Width } };
                    data.Remove(MimeTypes.Chart);
                    data.Remove(MimeTypes.Html);
                }
            }

            text = copy.ToJson();
            bytes = Encoding.UTF8.GetByteCount(text);
            if (bytes <= BudgetBytes)
            {
                break;
            }
        }

        AtomicFile.WriteAllText(File.ResolveLinkTarget(source.FullPath, returnFinalTarget: true)?.FullName ?? source.FullPath, text);
        log.WriteLine($"{source.FileName}: updated, {bytes / 1000} KB");
        if (bytes > BudgetBytes)
        {
            log.WriteLine($"warning: {source.FileName} is over {BudgetBytes / 1000} KB. Show fewer or simpler charts, or shorter tables.");
        }

        return true;
    }

    // Outputs cleared in an editor leave the stored hash behind.
    private static IEnumerable<int> OutputCounts(NotebookFile notebook) => notebook.Cells.Select(cell => cell.Outputs.Count());

    private static string Hash(NotebookFile executed)
    {
        IEnumerable<string> cells = executed.Cells.Where(cell => cell.IsCode).Select(cell => cell.Source + cell.Json["outputs"]!.ToJsonString());
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', cells.Prepend(executed.Scale)))));
    }
}
