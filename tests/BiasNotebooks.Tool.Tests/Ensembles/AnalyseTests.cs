using System.Text.Json;
using BiasNotebooks.Ensemble;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Tool.Tests.Ensembles;

public sealed class AnalyseTests : AnalysisWorkspace
{
    private const string Posterior = "out/posterior_ensemble.csv";
    private const string DartFlags = "--ensemble dart/prior_ensemble.csv --observations dart/observations.csv --damping 0.9 --inflation-lower 1 --inflation-upper 1e6 --sd-lower 0.6";

    /// <summary>The scalar Kalman filter: a prior of 2 ± 1 and an observation of 4 ± 1 give 3 ± √½. The second variable is out of reach.</summary>
    private static double[][] Expected => [[3 - Math.Sqrt(0.5), 10], [3, 30], [3 + Math.Sqrt(0.5), 20]];

    [Fact]
    public async Task EqualsDartAndTheNextCallAcceptsItsInflation()
    {
        foreach (string file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "data", "dart"), "*.csv"))
        {
            Folder.Write("dart/" + Path.GetFileName(file), File.ReadAllText(file));
        }

        await Succeed(DartFlags + " --inflation dart/inflation.csv");
        Close(Numbers("dart/posterior_ensemble.csv"), Numbers(Posterior), 1e-10);
        Close(Numbers("dart/inflation.csv").Select(row => row[3..]), Numbers("out/inflation.csv"), 1e-10);
        Assert.Equal(File.ReadLines(Folder["dart/prior_ensemble.csv"]).First(), File.ReadLines(Folder[Posterior]).First());
        Assert.StartsWith("mean_after,sd_after\n", Folder.Read("out/inflation.csv"), StringComparison.Ordinal);

        Folder.Write("renamed.csv", Folder.Read("out/inflation.csv").Replace("after", "before", StringComparison.Ordinal));
        await Succeed(DartFlags + " --inflation out/inflation.csv --out next");
        await Succeed(DartFlags + " --inflation renamed.csv");
        Assert.Equal(Folder.Read(Posterior), Folder.Read("next/posterior_ensemble.csv"));
    }

    [Fact]
    public async Task WithoutInflationItIsTheKalmanFilter()
    {
        JsonElement summary = await Succeed();
        Close(Expected, Numbers(Posterior));
        Close([[1, 0], [1, 0]], Numbers("out/inflation.csv"));
        Assert.Equal(2, summary.GetProperty("groups")[0].GetProperty("mean_departure").GetDouble(), 1e-12);
        Assert.Equal(Math.Sqrt(100.5 / 2), summary.GetProperty("posterior_spread").GetDouble(), 1e-12);
        Assert.Equal(1, JsonElement.Parse(Folder.Read("out/analysis.json")).GetProperty("version").GetInt32());
        Assert.Equal(["analysis.json", "inflation.csv", "posterior_ensemble.csv"], Directory.GetFiles(Folder["out"]).Select(Path.GetFileName).Order());

        summary = await Succeed("--inflation out/inflation.csv --sd-lower 0.6 --out next");
        Close(Expected, Numbers("next/posterior_ensemble.csv"));
        Assert.Contains("does not adapt", summary.GetProperty("notes")[0].GetString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("x\n5\n900", "x", "6")]
    [InlineData("x,y,z\n0,0,0\n0,0,900", "z,y,x", "1,2,3")]
    [InlineData("Latitude,Longitude\n60,179.9\n60,170", "lon,lat", "-179.9,60")]
    public async Task CoordinatesPlaceTheVariables(string coordinates, string columns, string place)
    {
        Folder.Write("grid.csv", coordinates + "\n");
        Folder.Write("obs.csv", $"{columns},value,variance\n{place},4,1\n");
        await Succeed("--coordinates grid.csv --half-width 200");
        Close(Expected, Numbers(Posterior), 0.01);
        Assert.Equal(1, (await Succeed("--coordinates grid.csv --half-width 0.4")).GetProperty("skipped").GetProperty("no variable within twice the half-width").GetInt32());
    }

    [Fact]
    public async Task EquivalentsReplaceInterpolationAndStayAlignedWithSkippedRows()
    {
        // The instrument measures 2a + 1.
        Folder.Write("obs.csv", "location,value,variance\n0,NaN,1\n0,9,4\n,1,1\n0,1,-888888\n");
        Folder.Write("hx.csv", "0,3,1,0\n0,5,8,0\n0,7,2,0\n");
        JsonElement summary = await Succeed("--equivalents hx.csv");
        Close(Expected, Numbers(Posterior));
        Assert.Equal(
            ["missing location 1", "missing value 1", "missing variance 1"],
            summary.GetProperty("skipped").EnumerateObject().Select(reason => $"{reason.Name} {reason.Value}"));
        Assert.Contains("skipped: missing value", (await Run("--equivalents hx.csv")).Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "0.1,10\n0.7,1E-09\n1000.3,20\n")]
    [InlineData("0.5,,1\n", ",u,v\n0,0.1,10\n1,0.7,5\n2,1.3,20\n")]
    [InlineData("", "member,u,v\nfirst,0.1,10\nsecond,0.7,5\n")]
    public async Task NoObservationsReturnThePriorInItsOwnLayout(string rows, string prior)
    {
        Folder.Write("prior.csv", prior);
        Folder.Write("obs.csv", "location,value,variance\n" + rows);
        Folder.Write("lambda.csv", "mean_before,sd_before\n2,0.5\n3,0.5\n");
        await Succeed("--inflation lambda.csv --damping 0.5");
        Assert.Equal(Folder.Read("prior.csv"), Folder.Read(Posterior));
        Close([[1.5, 0.5], [2, 0.5]], Numbers("out/inflation.csv"));
    }

    [Fact]
    public async Task AnotherSpellingOfAGroupIsNotTakenForAnAnchor()
    {
        Folder.Write("obs.csv", "location,value,variance,group\n0,4,1,M\u00E9t\u00E9o\n0,4,1,ME\u0301TE\u0301O.\n0,4,1,\n");
        JsonElement summary = await Succeed("--estimate-bias m\u00E9t\u00E9o");
        Assert.Equal(2, Assert.Single(summary.GetProperty("groups").EnumerateArray()).GetProperty("count").GetInt32());
        Assert.Equal(1, summary.GetProperty("skipped").GetProperty("missing group").GetInt32());
    }

    [Theory]
    [InlineData(1, null)]
    [InlineData(2, 0.1)]
    public async Task CyclingThroughFilesEqualsCyclingInMemory(int seed, double? sdFloor)
    {
        // Group "=late" is first named in cycle 3, and "sat" is silent in cycles 5 and 6.
        const int Size = 12, Members = 15;
        string[] names = ["sat", "=late", "sonde"];
        var (model, ring, random) = (new Lorenz96(Size), new Ring(Size, 1), RandomStreams.For(seed));
        var method = new EnsembleMethod(Members) { HalfWidth = 0.3, EstimateObservationBias = true, ObservationBiasVarianceFloor = 0.02, Inflation = new() { Damping = 0.9, SdLowerBound = sdFloor } };
        double[] truth = model.Forecast(random.NextNormals(Size), 500);
        var state = new EnsembleState([.. Enumerable.Range(0, Members).Select(_ => truth.Select(x => x + random.NextNormal()).ToArray())])
        {
            Coefficients = [.. Enumerable.Repeat(Array.Empty<double>(), Members)],
            InflationMeans = [.. Enumerable.Repeat(1.1, Size)],
            InflationSds = [.. Enumerable.Repeat(0.6, Size)],
        };
        WriteMatrix("prior.csv", state.Members);
        Folder.Write("-1/inflation.csv", "mean_before,sd_before\n" + string.Concat(Enumerable.Repeat("1.1,0.6\n", Size)));
        for (int cycle = 0; cycle < 30; cycle++, truth = model.Forecast(truth, 2))
        {
            string flags = $"--half-width 0.3 --inflation {cycle - 1}/inflation.csv --damping 0.9 --bias-variance-floor 0.02 --out {cycle}"
                + (cycle > 0 ? $" --bias {cycle - 1}/bias.json" : "") + (sdFloor is null ? "" : " --sd-lower 0.1");
            if (cycle is 0 or 3)
            {
                flags += $" --estimate-bias {names[cycle / 3]} --bias-variance 4 --seed {seed}";
                double[] draw = RandomStreams.For(seed, purpose: names[cycle / 3]).NextNormals(Members);
                state = state with
                {
                    Coefficients = [.. state.Coefficients!.Select((beta, m) => (double[])[.. beta, 2 * (draw[m] - draw.Average())])],
                    InflationMeans = [.. state.InflationMeans!, state.InflationMeans!.Take(Size).Order().ElementAt(Size / 2)],
                    VarianceCeilings = [.. state.VarianceCeilings ?? [], double.NaN],
                    InflationSds = [.. state.InflationSds!, state.InflationSds!.Take(Size).Order().ElementAt(Size / 2)],
                };
            }

            var network = new ObservingNetwork(names.Select((name, g) => new ObservationGroup(name, Sampling.Variables(ring), 0.25) { BiasModel = g < state.Coefficients![0].Length ? new(1) : null }));
            var observations = new ObservationSet(network, Enumerable.Range(0, 36).Select(k => (Group: k % 3, Site: Site.At(ring, ring.RandomLocation(random))))
                .Where(o => !(o.Group == 1 && cycle < 3) && !(o.Group == 0 && cycle is 5 or 6))
                .Select(o => new Observation(o.Group, o.Site, o.Site.Stencil.Apply(truth) + 2 - o.Group + (0.5 * random.NextNormal()))));
            Folder.Write("obs.csv", "location,value,variance,group\n" + string.Concat(observations.Select(o => FormattableString.Invariant($"{o.Site.Location.X},{o.Value},0.25,{names[o.Group]}\n"))));
            await Succeed(flags);
            state = method.Analyse(state, ring, observations);
            double[][] posterior = Numbers($"{cycle}/posterior_ensemble.csv");
            Close(state.Members, posterior, 1e-10);
            WriteMatrix("prior.csv", [.. posterior.Select(member => model.Forecast(member, 2))]);
            state = state with { Members = [.. state.Members.Select(member => model.Forecast(member, 2))] };
        }

        double[] biases = [.. JsonElement.Parse(Folder.Read("29/bias.json")).GetProperty("groups").EnumerateArray()
            .Select(group => group.GetProperty("members").EnumerateArray().Average(value => value.GetDouble()))];
        Close([[state.Coefficients!.Average(beta => beta[0]), state.Coefficients!.Average(beta => beta[1])]], [biases], 1e-10);
        Close([[2, 1]], [biases], 0.5);
    }
}
