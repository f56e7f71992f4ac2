using System.Text.Json;
using BiasNotebooks.Experiments;
using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Experiments;

public class PresetScoreTests
{
    [Fact]
    public void TheLetkfPresetMeetsDappersScore()
    {
        TwinResult result = PresetFiles.Load("letkf-lorenz96").ToExperiment(new()).Run(new());
        Assert.Equal(0.22, result.AnalysisRmse.Value, 0.08 * 0.22);
        Assert.False(result.Diverged);
    }

    [Fact]
    public void TheHybridPresetFindsTheBiasAndBeatsItsStaticCovariance()
    {
        var file = PresetFiles.Load("hybrid-varbc-lorenz96", "cycles=200");
        TwinResult hybrid = file.ToExperiment(new()).Run(new());
        TwinResult varBC = file.With("hybrid.ensemble_weight=0").ToExperiment(new()).Run(new());
        Assert.Equal(0.5, hybrid.Score(cycle => cycle.Coefficients[0]).Value, 0.05);
        Assert.InRange(hybrid.AnalysisRmse.Value, 0, 0.9 * varBC.AnalysisRmse.Value);
    }

    [Theory]
    [InlineData("1e-6", true)]
    [InlineData("0.1", false)]
    public async Task ThreeDVarThatIgnoresItsObservationsHasDiverged(string variance, bool diverged)
    {
        string[] settings = ["--set", "method.name=3dvar", "--set", $"variational.background.variance={variance}"];
        string file = PresetFiles.PathOf("compare-lorenz96");
        ToolRun run = await ToolRun.OfAsync(["experiment", file, "--json", .. settings]);
        JsonElement scores = JsonElement.Parse(run.Output);

        // The climate's standard deviation is 3.6.
        Assert.Equal(diverged, scores.GetProperty("prior_rmse").GetDouble() > 3.6);
        Assert.Equal(diverged, scores.GetProperty("diverged").GetBoolean());
    }
}
