using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using BiasNotebooks.Interactive;

namespace BiasNotebooks.Cli.Notebooks;

/// <summary>Writes outputs back into a source notebook, in the <see cref="CommittedForm"/> with each chart as an image and its packed data.</summary>
internal static class NotebookUpdater
{
    private const int BudgetBytes = 600_000;

    /// <summary>Image pixels per CSS pixel. The first at which the notebook fits its budget is kept.</summary>
    private static readonly double[] Resolutions = [1.5, 1, 0.8];

    /// <summary>Draws a chart at a resolution, as a PNG in base 64.</summary>
    public delegate Task<string> Camera(JsonObject figure, double resolution);

    /// <returns>Whether the file was rewritten.</returns>
    public static async Task<bool> UpdateAsync(
        NotebookFile source, NotebookResult result, Camera camera, TextWriter log, CancellationToken cancellation)
    {
        if (!result.Passed)
        {
            return LeaveAlone("it failed");
        }

        NotebookFile updated = await WithStoredImagesAsync(source, result.Notebook)
            ?? await WithNewImagesAsync(result.Notebook, camera, cancellation);
        if (source.WasLoadedAs(updated))
        {
            return LeaveAlone("its results are the same");
        }

        if (!source.ReplaceWith(updated))
        {
            return LeaveAlone("it was edited during the run");
        }

        log.WriteLine($"{source.FileName}: updated, {Size(updated) / 1000} KB");
        if (Size(updated) > BudgetBytes)
        {
            log.WriteLine($"warning: {source.FileName} is over {BudgetBytes / 1000} KB. Show fewer or simpler charts, or shorter tables.");
        }

        return true;

        bool LeaveAlone(string reason)
        {
            log.WriteLine($"{source.FileName}: not rewritten, because {reason}");
            return false;
        }
    }

    /// <summary>Reuses the source's images if they show the same results, since another browser would draw other pixels.</summary>
    private static async Task<NotebookFile?> WithStoredImagesAsync(NotebookFile source, NotebookFile executed)
    {
        Queue<string> stored = new(Outputs(source).Where(IsDrawnChart).Select(output => output["data"].Text(MimeTypes.Png)!));
        bool usable = source.ResultsHash == Hash(executed) && stored.Count == Outputs(executed).Count(IsChart);
        return usable ? await WithImagesAsync(executed, _ => Task.FromResult(stored.Dequeue())) : null;
    }

    private static async Task<NotebookFile> WithNewImagesAsync(NotebookFile executed, Camera camera, CancellationToken cancellation)
    {
        NotebookFile drawn = executed;
        foreach (double resolution in Resolutions)
        {
            drawn = await WithImagesAsync(executed, figure => camera(figure, resolution).WaitAsync(cancellation));
            if (Size(drawn) <= BudgetBytes)
            {
                break;
            }
        }

        return drawn;
    }

    private static async Task<NotebookFile> WithImagesAsync(NotebookFile executed, Func<JsonObject, Task<string>> imageOf)
    {
        NotebookFile copy = executed.Copy();
        copy.SetStamp(copy.Scale, Hash(executed));
        foreach (JsonObject output in Outputs(copy).Where(IsChart))
        {
            JsonObject data = output["data"]!.AsObject();
            JsonObject figure = data[MimeTypes.Chart]!.AsObject();
            data[MimeTypes.Png] = await imageOf(figure);
            data[MimeTypes.PackedChart] = ChartData.Pack(figure);
            data.Remove(MimeTypes.Chart);
            data.Remove(MimeTypes.Html);
            output["metadata"] = new JsonObject { [MimeTypes.Png] = new JsonObject { ["width"] = ChartCamera.Width } };
        }

        Recording.Stamp(copy);
        return copy.InCommittedForm();
    }

    private static IEnumerable<JsonObject> Outputs(NotebookFile notebook) => notebook.Cells.SelectMany(cell => cell.Outputs);

    private static bool IsChart(JsonObject output) => output["data"].Child(MimeTypes.Chart) is JsonObject;

    private static bool IsDrawnChart(JsonObject output) =>
        output["metadata"].Child(MimeTypes.Png).Number("width") == ChartCamera.Width
        && output["data"].Text(MimeTypes.Png) is not null
        && output["data"].Child(MimeTypes.Chart) is null;

    private static int Size(NotebookFile notebook) => Encoding.UTF8.GetByteCount(notebook.ToJson());

    private static string Hash(NotebookFile executed)
    {
        IEnumerable<string> cells = executed.Cells.Where(cell => cell.IsCode).Select(cell => cell.Source + cell.Json["outputs"]!.ToJsonString());
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', cells.Prepend(executed.Scale)))));
    }
}
