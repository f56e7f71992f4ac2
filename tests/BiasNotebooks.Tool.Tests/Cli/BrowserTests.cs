using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Notebooks;
using BiasNotebooks.Interactive;

namespace BiasNotebooks.Tool.Tests.Cli;

[Collection(nameof(SampleRun))]
public sealed class BrowserTests(SampleRun sample)
{
    [BrowserFact]
    public async Task UpdateStoresImagesAndRewritesOnlyWhatPassedAndChanged()
    {
        using var files = new Workspace();
        await using var camera = new ChartCamera(Chromium.Require());
        Task<bool> UpdateAsync(NotebookFile source, string executed) => NotebookUpdater.UpdateAsync(
            source, NotebookResult.FromStored(NotebookFile.Load(sample.Files[executed])), camera.PngAsync, TextWriter.Null, CancellationToken.None);

        const string Good = "site/03-good #1.ipynb";
        string path = files.Write("mine.ipynb", sample.Files.Read("notebooks/03-good #1.ipynb"));
        NotebookFile original = NotebookFile.Load(path);
        Assert.False(await UpdateAsync(original, "site/01-throws.ipynb"));
        Assert.True(await UpdateAsync(original, Good));

        string text = File.ReadAllText(path);
        JsonNode chart = JsonNode.Parse(text)!["cells"]![4]!["outputs"]![0]!["data"]!;
        Assert.Equal("PNG"u8.ToArray(), Convert.FromBase64String((string)chart["image/png"]!)[1..4]);
        Assert.DoesNotContain("plotly", text);
        Assert.Equal("[1,4,2]", ChartData.In(chart)!["data"]![0]!["y"]!.ToJsonString());
        Assert.StartsWith("{\n \"cells\": [\n  {\n", text);
        Assert.Contains("\"nbformat_minor\": 5", text);

        Assert.False(await UpdateAsync(NotebookFile.Load(path), Good)); // the same results
        Assert.False(await UpdateAsync(original, Good)); // the file is no longer the one that ran
        Assert.Equal(text, File.ReadAllText(path));
    }
}
