using System.Collections.Concurrent;
using BiasNotebooks.Interactive;
using Deque.AxeCore.Commons;
using PuppeteerSharp;

namespace BiasNotebooks.Tool.Tests.Pages;

/// <summary>A browser with no network, which notes whatever goes wrong in the pages that it opens.</summary>
internal sealed class Reader(IBrowser browser, IPage page) : IAsyncDisposable
{
    public const int Desktop = 1280, Phone = 390;

    private const string SeriousFaults = """
        async () => (await axe.run({ exclude: [".chart svg", ".katex-html", "pre code span"] }, { resultTypes: ["violations"], preload: false })).violations
          .filter(fault => fault.impact === "serious" || fault.impact === "critical")
          .map(fault => `${fault.id} at ${fault.nodes[0].target}`)
        """;

    private static readonly string Audit = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Pages", "audit.js"));

    public IBrowser Browser => browser;

    public IPage Page => page;

    public ConcurrentQueue<string> Problems { get; } = [];

    /// <summary>A phone has a touch screen and the dark theme, and a desktop has neither.</summary>
    public static async Task<Reader> StartAsync(int width)
    {
        IBrowser browser = await Chromium.LaunchAsync(Chromium.Require());
        IPage page = await browser.NewPageAsync();
        page.DefaultTimeout = page.DefaultNavigationTimeout = 120_000;
        await page.SetOfflineModeAsync(true);
        await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 850, HasTouch = width == Phone });
        await page.EmulateMediaFeaturesAsync([new() { MediaFeature = MediaFeature.PrefersColorScheme, Value = width == Phone ? "dark" : "light" }]);

        var reader = new Reader(browser, page);
        page.PageError += (_, error) => reader.Note(error.Message);
        page.Console += (_, console) =>
        {
            if (console.Message.Type == ConsoleType.Error)
            {
                reader.Note(console.Message.Text);
            }
        };
        return reader;
    }

    public async Task OpenAsync(string file)
    {
        await page.GoToAsync(new Uri(Path.GetFullPath(file)).AbsoluteUri);
        await page.WaitForSelectorAsync("html[data-ready]");
    }

    public Task<T> EvaluateAsync<T>(string expression) => page.EvaluateExpressionAsync<T>(expression);

    public Task UntilAsync(string condition) => page.WaitForExpressionAsync(condition);

    /// <summary>Notes any overflow, undrawn chart or formula that is not typeset.</summary>
    public async Task AuditAsync() => Array.ForEach(await EvaluateAsync<string[]>(Audit), Note);

    public async Task RunAxeAsync()
    {
        await page.AddScriptTagAsync(new AddTagOptions { Content = new BundledAxeScriptProvider().GetScript() });
        Array.ForEach(await page.EvaluateFunctionAsync<string[]>(SeriousFaults), Note);
    }

    public void AssertNoProblems() => Assert.True(Problems.IsEmpty, string.Join('\n', Problems.Take(60)));

    public ValueTask DisposeAsync() => browser.DisposeAsync();

    private void Note(string problem) => Problems.Enqueue($"{Path.GetFileName(page.Url)} at {page.Viewport?.Width}: {problem}");
}
