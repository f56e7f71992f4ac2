using System.Text.Json;
using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Experiments;

public sealed class ExperimentVerbTests : IDisposable
{
    private readonly Workspace _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task JsonHasTheScoresAndAModelBiasOnlyWhereItIsEstimated()
    {
        JsonElement plain = JsonElement.Parse((await Run("--json")).Output);
        Assert.Equal(Samples.File().Scores(), ((string[])["prior_rmse", "prior_bias", "analysis_rmse"]).Select(key => plain.GetProperty(key).GetDouble()));
        Assert.False(plain.TryGetProperty("model_bias_estimate", out _));
        Assert.Equal(JsonValueKind.Null, plain.GetProperty("prior_spread").ValueKind);

        ToolRun run = await Run("--json", "--set", "method.name=eakf", "--set", "ensemble.estimate_model_bias=true", "--set", "ensemble.half_width=3", "--set", "model.forcing=6", "--set", "cycles=300");
        Assert.InRange(JsonElement.Parse(run.Output).GetProperty("model_bias_estimate").GetDouble(), 1, 3);
    }

    [Fact]
    public async Task WrittenSettingsRerunToTheSameTablesAndAreNeverReplacedByTheirOwnRun()
    {
        Assert.Equal(0, (await Run("--set", "seed=7", "--set", "realisations=3", "--threads", "1", "--out", _folder["a"])).ExitCode);
        Assert.Equal(0, (await ToolRun.OfAsync("experiment", _folder["a/settings.toml"], "--threads", "2", "--out", _folder["b"])).ExitCode);
        Assert.All(["summary.csv", "cycles.csv", "settings.toml"], name => Assert.Equal(_folder.Read("a/" + name), _folder.Read("b/" + name)));
        Assert.Equal(25, File.ReadAllLines(_folder["a/cycles.csv"]).Length);
        Assert.DoesNotContain("NaN", _folder.Read("a/cycles.csv"), StringComparison.Ordinal);

        Assert.Equal(2, (await ToolRun.OfAsync("experiment", _folder["a/settings.toml"], "--set", "seed=8", "--out", _folder["a"])).ExitCode);
        Assert.Contains("seed = 7", _folder.Read("a/settings.toml"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--set", "model.forcing=1e6", 1, "at cycle ")]
    [InlineData("--set", "model.time_step=5", 1, "spin-up")]
    [InlineData("--set", "cycels=5", 2, "The nearest is cycles")]
    [InlineData("--threads", "0", 2, "--threads")]
    public async Task AFailureWritesNoResults(string flag, string value, int code, string message)
    {
        ToolRun run = await Run(flag, value, "--json", "--out", _folder["out"]);
        Assert.Equal((code, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, run.Error, StringComparison.Ordinal);
        Assert.False(File.Exists(_folder["out/summary.csv"]));
    }

    [Fact]
    public async Task LosingTheTruthIsAResult()
    {
        ToolRun run = await Run("--json", "--set", "method.name=eakf", "--set", "ensemble.members=2", "--set", "ensemble.inflation.kind=none", "--set", "cycles=100");
        Assert.Equal(0, run.ExitCode);
        Assert.True(JsonElement.Parse(run.Output).GetProperty("diverged").GetBoolean());
        Assert.Contains("diverged", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task ASpinUpCanBeInterrupted()
    {
        using var stop = new CancellationTokenSource(200);
        ToolRun run = await ToolRun.OfAsync(["experiment", _folder.Write("small.toml", Samples.Small), "--set", "truth.spin_up_steps=2000000000"], stop.Token);
        Assert.Equal(130, run.ExitCode);
    }

    private Task<ToolRun> Run(params string[] flags) => ToolRun.OfAsync(["experiment", _folder.Write("small.toml", Samples.Small), .. flags]);
}
