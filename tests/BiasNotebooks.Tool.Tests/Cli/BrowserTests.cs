using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Notebooks;
using BiasNotebooks.Interactive;
using PuppeteerSharp;

namespace BiasNotebooks.Tool.Tests.Cli;

[Collection(nameof(SampleRun))]
public sealed class BrowserTests(SampleRun sample)
{
    private const string Inspect = """
        () => {
          const all = selector => [...document.querySelectorAll(selector)];
          const drawn = chart => chart.querySelector(".main-svg :is(.trace, .hm image, .contour), canvas");
          const prose = all(".prose").map(cell => cell.cloneNode(true));
          prose.forEach(cell => cell.querySelectorAll(".math, code").forEach(element => element.remove()));
          return [
            ...all(".chart").filter(chart => !drawn(chart)).map(chart => `chart not drawn in ${chart.closest(".cell")?.id}`),
            ...all(".math").filter(math => !math.querySelector(".katex-html")).map(math => `formula not typeset: ${math.textContent}`),
            ...prose.filter(cell => /\$\$|\$\S*[\\_^]|\\[a-z]+\{/.test(cell.textContent)).map(cell => `TeX left as text in ${cell.id}`),
          ];
        }
        """;

    /// <summary>Checks the sample site, and also the site that BIASNB_SITE names.</summary>
    [BrowserFact]
    public async Task EveryChartIsDrawnAndEveryFormulaTypeset()
    {
        await using IBrowser browser = await Chromium.LaunchAsync(Chromium.Require());
        IPage page = await browser.NewPageAsync();
        page.DefaultTimeout = page.DefaultNavigationTimeout = 120_000;
        var problems = new ConcurrentQueue<string>();
        page.PageError += (_, error) => problems.Enqueue($"{page.Url}: {error.Message}");
        page.Console += (_, console) =>
        {
            if (console.Message.Type == ConsoleType.Error)
            {
                problems.Enqueue($"{page.Url}: {console.Message.Text}");
            }
        };

        string[] sites = Environment.GetEnvironmentVariable("BIASNB_SITE") is { Length: > 0 } whole ? [whole, sample.Files["site"]] : [sample.Files["site"]];
        foreach (string site in sites)
        {
            Assert.True(File.Exists(Path.Combine(site, "index.html")), $"{Path.GetFullPath(site)} holds no site.");
            await page.SetOfflineModeAsync(Directory.Exists(Path.Combine(site, "assets", "katex")));
            foreach (string file in Directory.EnumerateFiles(site, "*.html", SearchOption.AllDirectories))
            {
                await OpenAsync(page, file);
                foreach (string problem in await page.EvaluateFunctionAsync<string[]>(Inspect))
                {
                    problems.Enqueue($"{file}: {problem}");
                }
            }
        }

        Assert.True(problems.IsEmpty, string.Join('\n', problems));
        await OpenAsync(page, sample.Files["site/03-good #1.html"]);
        Assert.Single(await page.QuerySelectorAllAsync(".chart .scatterlayer .trace"));
        Assert.Equal(4, (await page.QuerySelectorAllAsync("main .math .katex-html")).Length);
    }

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
        Assert.StartsWith("{\n \"cells\": [\n  {\n", text);
        Assert.Contains("\"nbformat_minor\": 5", text);

        Assert.False(await UpdateAsync(NotebookFile.Load(path), Good)); // the same results
        Assert.False(await UpdateAsync(original, Good)); // the file is no longer the one that ran
        Assert.Equal(text, File.ReadAllText(path));
    }

    private static async Task OpenAsync(IPage page, string file)
    {
        await page.GoToAsync(new Uri(Path.GetFullPath(file)).AbsoluteUri);
        await page.WaitForSelectorAsync("html[data-ready]");
    }
}
