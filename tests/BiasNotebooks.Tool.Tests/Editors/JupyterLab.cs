using System.Diagnostics;
using System.Text.Json;
using BiasNotebooks.Interactive;
using PuppeteerSharp;

namespace BiasNotebooks.Tool.Tests.Editors;

/// <summary>A test that needs the Python environment which .ci/editors makes, and is reported as skipped without it.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class JupyterLabFactAttribute : FactAttribute
{
    public JupyterLabFactAttribute() => Skip = JupyterLab.Python is null ? "BIASNB_JUPYTER is not set. Run .ci/editors." : null;
}

/// <summary>A real JupyterLab on loopback, open in a browser that can reach nothing else.</summary>
internal sealed class JupyterLab(Process server, IBrowser browser, IPage page) : IAsyncDisposable
{
    public static string? Python => Environment.GetEnvironmentVariable("BIASNB_JUPYTER") is { Length: > 0 } path ? path : null;

    public IPage Page => page;

    /// <param name="folder">The folder to serve. The kernel must be installed with it as the prefix.</param>
    /// <param name="withPlotly">Whether Python's plotly brings its renderer.</param>
    public static async Task<JupyterLab> StartAsync(string folder, bool withPlotly)
    {
        string runtime = Path.Combine(folder, "runtime");
        string[] arguments =
        [
            "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--log-level=ERROR",
            "--LabApp.expose_app_in_browser=True", "--LabApp.news_url=", "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            .. withPlotly ? Array.Empty<string>() : [$"--LabApp.labextensions_path={runtime}"],
        ];
        Process server = Process.Start(new ProcessStartInfo(Python!, arguments)
        {
            WorkingDirectory = folder,
            Environment =
            {
                ["JUPYTER_PATH"] = Path.Combine(folder, "share", "jupyter"),
                ["JUPYTER_DATA_DIR"] = runtime,
                ["JUPYTER_RUNTIME_DIR"] = runtime,
                ["JUPYTER_CONFIG_DIR"] = runtime,
            },
        })!;
        try
        {
            string address = await AddressAsync(server, runtime);
            IBrowser browser = await Chromium.LaunchAsync(Chromium.Require(), "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"");
            IPage page = await browser.NewPageAsync();
            page.DefaultTimeout = page.DefaultNavigationTimeout = 180_000;

            // Tall enough for a whole notebook, since JupyterLab draws only the cells in view.
            await page.SetViewportAsync(new ViewPortOptions { Width = 1300, Height = 9000 });
            await page.GoToAsync(address);
            await page.WaitForExpressionAsync("window.jupyterapp?.restored.then(() => true)");
            return new JupyterLab(server, browser, page);
        }
        catch
        {
            server.Kill(entireProcessTree: true);
            throw;
        }
    }

    /// <summary>Starts a command, as a menu or a button would, and does not wait for it.</summary>
    public Task CommandAsync(string command, object? arguments = null) =>
        page.EvaluateFunctionAsync("(command, json) => { jupyterapp.commands.execute(command, JSON.parse(json)); }", command, JsonSerializer.Serialize(arguments ?? new { }));

    /// <summary>Waits until a script is true, in which <c>notebook</c> is the open panel and <c>cells</c> the JSON of its cells.</summary>
    public Task UntilAsync(string condition) => page.WaitForFunctionAsync(
        $"() => {{ const notebook = jupyterapp.shell.currentWidget, cells = notebook?.model?.toJSON?.().cells; return Boolean(cells && ({condition})); }}",
        new WaitForFunctionOptions { PollingInterval = 200 });

    /// <summary>Adds a cell at the end, and starts it.</summary>
    public async Task RunAsync(string code)
    {
        await page.EvaluateFunctionAsync(
            """
            source => {
              const notebook = jupyterapp.shell.currentWidget;
              notebook.model.sharedModel.addCell({ cell_type: "code", source });
              notebook.content.deselectAll();
              notebook.content.activeCellIndex = notebook.model.cells.length - 1;
            }
            """,
            code);
        await CommandAsync("notebook:run-cell");
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        server.Kill(entireProcessTree: true);
        await server.WaitForExitAsync();
        server.Dispose();
    }

    private static async Task<string> AddressAsync(Process server, string runtime)
    {
        // The server writes its address first, and then a page that leads to it.
        while (!File.Exists(Path.Combine(runtime, $"jpserver-{server.Id}-open.html")))
        {
            Assert.False(server.HasExited, "JupyterLab did not start.");
            await Task.Delay(100);
        }

        var info = JsonElement.Parse(await File.ReadAllTextAsync(Path.Combine(runtime, $"jpserver-{server.Id}.json")));
        await Task.Delay(1000);
        return $"{info.GetProperty("url")}lab?token={info.GetProperty("token")}";
    }
}
