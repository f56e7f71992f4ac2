using System.Text.Json.Nodes;
using BiasNotebooks.Ensemble;
using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Ensembles;

/// <summary>The choice of filter, relaxation and the ceiling on a bias's variance, through files.</summary>
public sealed class AnalyseFilterTests : AnalysisWorkspace
{
    private const string Posterior = "out/posterior_ensemble.csv";

    [Theory]
    [InlineData("eakf")]
    [InlineData("letkf")]
    public async Task TheEakfTapersTheIncrementAndTheLetkfTheWeight(string filter)
    {
        // a = 2 ± 1 is observed as 4 ± 1. Half the ring away, b has a mean of 20 and a covariance of 5 with a.
        await Succeed($"--filter {filter} --half-width 0.5");
        double taper = Localization.GaspariCohn(0.5, 0.5);
        double gain = filter == "eakf" ? taper * 5 / (1 + 1) : 5 / (1 + (1 / taper));
        Assert.Equal(20 + (gain * 2), Numbers(Posterior).Average(member => member[1]), 1e-12);
        Close([[3 - Math.Sqrt(0.5)], [3], [3 + Math.Sqrt(0.5)]], Numbers(Posterior).Select(member => member[..1]));
    }

    [Fact]
    public async Task RelaxationGivesBackItsShareOfTheSpread()
    {
        await Succeed("--filter letkf --relax 0.25");
        double sd = 0.25 + (0.75 * Math.Sqrt(0.5));
        Close([[3 - sd, 10], [3, 30], [3 + sd, 20]], Numbers(Posterior));
    }

    [Theory]
    [InlineData("--filter enkf", "letkf")]
    [InlineData("--relax 1.5", "--relax")]
    public async Task ABadChoiceIsRefused(string flags, string cause)
    {
        ToolRun run = await Run(flags);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(cause, run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("eakf")]
    [InlineData("letkf")]
    public async Task TheCeilingOnABiasIsCarriedFromCallToCall(string filter)
    {
        // Only a + β is observed, so inflation alone acts on a − β, and would double its variance in every call.
        Folder.Write("lambda.csv", "mean_before,sd_before\n2,0\n2,0\n");
        string flags = $"--filter {filter} --inflation lambda.csv";
        await Succeed($"{flags} --estimate-bias sat --bias-variance 0.1 --out 0");
        double ceiling = (double)BiasIn("0")["variance_ceiling"]!;
        List<double> variances = [];
        for (int call = 1; call <= 15; call++)
        {
            string carried = $"--ensemble {call - 1}/posterior_ensemble.csv --bias {call - 1}/bias.json";
            await Succeed($"{flags} {carried} --out {call}");
            double[] members = [.. BiasIn($"{call}")["members"]!.AsArray().Select(member => (double)member!)];
            variances.Add(MathNet.Numerics.Statistics.Statistics.Variance(members));
        }

        Assert.Equal(ceiling, (double)BiasIn("15")["variance_ceiling"]!);
        Assert.InRange(variances.Max(), ceiling / 4, ceiling);
    }

    private JsonNode BiasIn(string folder) => JsonNode.Parse(Folder.Read($"{folder}/bias.json"))!["groups"]![0]!;
}
