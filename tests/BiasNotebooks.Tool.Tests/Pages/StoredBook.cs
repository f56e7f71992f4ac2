using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Pages;

/// <summary>The whole book, rendered from the committed outputs.</summary>
public sealed class StoredBook : IAsyncLifetime, IDisposable
{
    public Workspace Files { get; } = new();

    public string this[string page] => Files[$"site/{page}"];

    public async Task InitializeAsync()
    {
        ToolRun run = await ToolRun.OfAsync("run", Checkout.PathOf("notebooks"), "--no-execute", "--out", Files["site"]);
        Assert.True(run.ExitCode == 0, run.Error);
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => Files.Dispose();
}
