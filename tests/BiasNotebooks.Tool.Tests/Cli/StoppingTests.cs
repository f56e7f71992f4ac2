using System.Diagnostics;
using System.Globalization;
using BiasNotebooks.Cli;

namespace BiasNotebooks.Tool.Tests.Cli;

public sealed class StoppingTests : IDisposable
{
    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public async Task ACellThatPrintsWhileItsProgressIsSentDoesNotHang()
    {
        // Console.WriteLine takes this lock. Holding it for longer makes the meeting certain.
        const string Cell = """
            lock (System.Console.Out)
            {
                BiasNotebooks.Models.ModelExtensions.Forecast(new BiasNotebooks.Models.Lorenz63(), new double[3], 1);
                System.Threading.Thread.Sleep(1000);
                System.Console.WriteLine("through");
            }
            """;
        ToolRun run = await ToolRun.OfAsync("run", files.Notebook("printing.ipynb", Cell), "--timeout", "60", "--out", files["site"]);
        Assert.True(run.ExitCode == 0, run.Error);
    }

    [BrowserFact]
    [Trait("Kind", "Slow")]
    public async Task AKilledUpdateTakesItsBrowserWithIt()
    {
        if (!OperatingSystem.IsLinux())
        {
            return; // The browser is found through /proc.
        }

        string notebook = files.Notebook("charts.ipynb", "#!import setup.csx", """for (int i = 0; i < 500; i++) new Figure("A").Line("a", [1.0, i]).Display();""");
        ProcessStartInfo start = Executables.DotnetCommand([Executables.Tool, "run", notebook, "--update", "--out", files["site"]]);
        start.Environment["TMPDIR"] = Directory.CreateDirectory(files["t"]).FullName;
        using Process tool = Process.Start(start)!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (!IsRunning("--type=renderer", files["t"]))
        {
            await Task.Delay(50, patience.Token);
        }

        tool.Kill();
        while (IsRunning("--user-data-dir", files["t"]) && !patience.IsCancellationRequested)
        {
            await Task.Delay(50);
        }

        Assert.False(IsRunning("--user-data-dir", files["t"]));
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

    private static bool IsRunning(params string[] words) => Directory.EnumerateDirectories("/proc").Any(process =>
    {
        try
        {
            string command = File.ReadAllText(Path.Combine(process, "cmdline"));
            return words.All(command.Contains);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    });
}
