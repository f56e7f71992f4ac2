using System.Diagnostics;
using System.Globalization;

namespace BiasNotebooks.Tool.Tests.Cli;

public sealed class StoppingTests : IDisposable
{
    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public async Task TheTimeLimitStopsAnEndlessCell()
    {
        string notebook = files.Notebook("endless.ipynb", "# Endless", "System.Threading.Thread.Sleep(-1);");
        ToolRun run = await ToolRun.OfAsync("run", notebook, "--timeout", "1", "--out", files["site"]);
        Assert.Equal(1, run.ExitCode);
        Assert.Contains("endless.ipynb, cell 2: Stopped at the time limit of 1 s", run.Error);
    }

    [Fact]
    public async Task AnInterruptionEndsTheKernel()
    {
        string notebook = files.Notebook("endless.ipynb", """
            System.IO.File.WriteAllText("draft", System.Environment.ProcessId.ToString());
            System.IO.File.Move("draft", "pid");
            System.Threading.Thread.Sleep(-1);
            """);
        using var interruption = new CancellationTokenSource();
        Task<ToolRun> run = ToolRun.OfAsync(["run", notebook, "--timeout", "120", "--out", files["site"]], interruption.Token);
        while (!File.Exists(files["pid"]) && !run.IsCompleted)
        {
            await Task.Delay(50);
        }

        using var kernel = Process.GetProcessById(int.Parse(files.Read("pid"), CultureInfo.InvariantCulture));
        await interruption.CancelAsync();
        Assert.Equal(130, (await run).ExitCode);
        Assert.True(kernel.HasExited);
    }
}
