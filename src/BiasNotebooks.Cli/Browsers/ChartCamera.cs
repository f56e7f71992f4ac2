using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Site;
using PuppeteerSharp;

namespace BiasNotebooks.Cli.Browsers;

/// <summary>Draws charts as images, all in one browser page that opens for the first of them.</summary>
internal sealed class ChartCamera(string executable) : IAsyncDisposable
{
    /// <summary>The width of a chart in CSS pixels, near that of a notebook on GitHub.</summary>
    public const int Width = 800;

    private const string Draw = """
        async (json, width, scale) => {
          const figure = JSON.parse(json);
          const url = await Plotly.toImage(figure, { format: "png", width, height: figure.layout?.height ?? 450, scale });
          return url.slice(url.indexOf(",") + 1);
        }
        """;

    private IBrowser? browser;
    private IPage? page;

    /// <returns>A PNG in base 64.</returns>
    public async Task<string> PngAsync(JsonObject figure, double resolution)
    {
        if (page is null)
        {
            browser = await Chromium.LaunchAsync(executable);
            page = await browser.NewPageAsync();
            await page.SetOfflineModeAsync(true);
            await page.AddScriptTagAsync(new AddTagOptions { Content = PageShell.PlotlyScript() });
        }

        return await page.EvaluateFunctionAsync<string>(Draw, figure.ToJsonString(), Width, resolution);
    }

    public async ValueTask DisposeAsync()
    {
        if (browser is not null)
        {
            await browser.DisposeAsync();
        }
    }
}
