using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Experiments;

/// <summary>The --out folder holds the files of one run, and never a mixture.</summary>
public sealed class FailedRunTests : IDisposable
{
    private readonly Workspace _work = new();

    public void Dispose() => _work.Dispose();

    [Theory]
    [InlineData(1, "at cycle", "model.forcing=1e6")]
    [InlineData(1, "spin-up", "model.time_step=5")]
    [InlineData(2, "of memory", "method.name=strong-4dvar", "model.size=100000", "steps_per_cycle=1000000")]
    public async Task AFailureLeavesTheEarlierResultsAsTheyWere(int code, string cause, params string[] settings)
    {
        Assert.Equal(0, (await Run("--netcdf")).ExitCode);
        string[] before = FolderContents.Of(_work["out"]);

        ToolRun failed = await Run([.. settings.SelectMany(setting => new[] { "--set", setting })]);
        Assert.Contains(cause, failed.Error, StringComparison.Ordinal);
        Assert.Equal(code, failed.ExitCode);
        Assert.Equal(before, FolderContents.Of(_work["out"]));
    }

    [Fact]
    public async Task OneFileThatCannotBeWrittenKeepsTheOthersOld()
    {
        await Run();
        Directory.CreateDirectory(_work["out/series.nc"]);
        string[] before = FolderContents.Of(_work["out"]);

        Assert.Equal(2, (await Run("--netcdf", "--set", "seed=2")).ExitCode);
        Assert.Equal(before, FolderContents.Of(_work["out"]));
    }

    [Fact]
    public async Task AnEarlierRunsSeriesDoesNotStayBesideNewTables()
    {
        await Run("--netcdf");
        Assert.True(File.Exists(_work["out/series.nc"]));

        await Run("--set", "seed=2");
        IEnumerable<string?> names = Directory.GetFiles(_work["out"]).Select(Path.GetFileName);
        Assert.Equal(["cycles.csv", "settings.toml", "summary.csv"], names.Order());
    }

    private Task<ToolRun> Run(params string[] flags) =>
        ToolRun.OfAsync(["experiment", _work.Write("small.toml", Samples.Small), "--out", _work["out"], .. flags]);
}
