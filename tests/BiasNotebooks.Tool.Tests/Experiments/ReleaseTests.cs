using System.Globalization;
using BiasNotebooks.Data;
using BiasNotebooks.Experiments;
using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Experiments;

/// <summary>Release 1.0.0's results still come out, and the files that it stored still open.</summary>
public sealed class ReleaseTests : IDisposable
{
    private readonly Workspace files = new();

    public ReleaseTests() => files.Released("inputs");

    public void Dispose() => files.Dispose();

    [Fact]
    public async Task EveryMethodGivesItsReleasedScores()
    {
        await RunAsync("experiment", files["inputs/golden.toml"], "--out", files["new"]);
        AssertSameTable(Path.Combine(files.Released("golden"), "methods.csv"), files["new/sweep.csv"]);
    }

    [Theory]
    [InlineData("model-iii")]
    [InlineData("qg")]
    [InlineData("training")]
    [InlineData("lorenz63")]
    public async Task ReleasedSettingsGiveTheirReleasedScores(string name)
    {
        string golden = Path.Combine(files.Released("golden"), name);
        await RunAsync("experiment", golden + ".toml", "--out", files["new"]);
        AssertSameTable(golden + ".csv", files["new/summary.csv"]);
    }

    [Fact]
    public async Task AnAnalysisIsTheReleasedOneAndGoesOnFromItsFiles()
    {
        string[] analyse = ["analyse", "--observations", files["inputs/observations.csv"], "--half-width", "0.3"];
        await RunAsync([.. analyse, "--ensemble", files["inputs/ensemble.csv"], "--estimate-bias", "satellite", "--out", files["new"]]);
        files.Released("analyse");
        AssertSameTable(files["analyse/posterior_ensemble.csv"], files["new/posterior_ensemble.csv"]);

        foreach (string first in new[] { "analyse", "new" })
        {
            await RunAsync(
            [
                .. analyse, "--ensemble", files[$"{first}/posterior_ensemble.csv"], "--inflation", files[$"{first}/inflation.csv"],
                "--bias", files[$"{first}/bias.json"], "--out", files[$"after {first}"],
            ]);
        }

        AssertSameTable(files["after analyse/posterior_ensemble.csv"], files["after new/posterior_ensemble.csv"]);
    }

    [Fact]
    public void ReleasedPointsOpenWhole()
    {
        string points = Path.Combine(files.Released("sweep"), "points");
        double[] scores =
        [
            .. Directory.GetFiles(points).Select(file =>
            {
                TwinRun run = Assert.Single(new ResultFolder(points).Load(Path.GetFileNameWithoutExtension(file))!);
                Assert.Equal((8, "sondes"), (run.Cycles[^1].Analysis.Length, run.Cycles[^1].Groups[1].Name));
                return run.Cycles.Skip(2).Average(cycle => cycle.PriorRmse);
            }),
        ];
        IEnumerable<double> tabled = File.ReadLines(files["sweep/sweep.csv"]).Skip(1).Select(row => Number(row.Split(',')[3])!.Value);
        Assert.Equal(tabled.Order(), scores.Order(), (a, b) => Math.Abs(a - b) < 1e-14);
    }

    [Fact]
    public void ReleasedCoefficientsOpen() =>
        Assert.NotEmpty(CoefficientFile.Load(Path.Combine(files.Released("correct"), "coefficients.json")).Progress.Coefficients);

    private static async Task RunAsync(params string[] command)
    {
        ToolRun run = await ToolRun.OfAsync(command);
        Assert.True(run.ExitCode == 0, run.Error);
    }

    private static void AssertSameTable(string released, string current)
    {
        string[][] expected = [.. File.ReadLines(released).Select(row => row.Split(','))];
        string[][] actual = [.. File.ReadLines(current).Select(row => row.Split(','))];
        Assert.Equal(expected.Select(row => row.Length), actual.Select(row => row.Length));
        foreach (var (was, now) in expected.Zip(actual))
        {
            foreach (var (column, (before, after)) in was.Zip(now).Index())
            {
                bool same = before == after || Math.Abs(Number(before) - Number(after) ?? 1) <= 1e-8;
                Assert.True(same, $"In the row '{was[0]},{was[1]}', {expected[0][column]} was {before}, and is {after}.");
            }
        }
    }

    private static double? Number(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out double value) ? value : null;
}
