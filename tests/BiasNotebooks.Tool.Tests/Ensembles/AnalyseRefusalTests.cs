using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Ensembles;

public sealed class AnalyseRefusalTests : AnalysisWorkspace
{
    private const string Header = "location,value,variance\n", Stamp = "{\"format\":\"biasnb-ensemble-bias\",\"version\":";

    [Theory]
    [InlineData("--ensemble", "a,b\n1,2\n3,NaN\n4,5\n", "line 3")]
    [InlineData("--ensemble", "a,b\n1,2\n3\n4,5\n", "line 3")]
    [InlineData("--ensemble", "a,b\n1,2\n", "at least 2")]
    [InlineData("--observations", Header + "0,1,1\n0,1,0\n", "line 3", "variance must be positive")]
    [InlineData("--observations", Header + "17,1,1\n", "line 2", "fraction of the ring")]
    [InlineData("--observations", "location,value\n0,1\n", "variance")]
    [InlineData("--observations", "lat,lon,value,variance\n0,0,1,1\n", "coordinates")]
    [InlineData("--estimate-bias sat --observations", Header + "0,1,1\n", "group")]
    [InlineData("--inflation", "mean_after,sd_after\n1,0\n", "1 rows", "2 variables")]
    [InlineData("--inflation", "mean_after,sd_after\n1,0\n1,0\n1,0\n", "line 4", "2 variables")]
    [InlineData("--inflation", "mean_after,sd_after\n1,0\n0,0\n", "line 3", "positive")]
    [InlineData("--inflation", "mean_before,mean_after,sd_after\n1,1,0\n1,1,0\n", "sd_before")]
    [InlineData("--coordinates", "lat,lon\n0,0\n95,0\n", "line 3", "-90 to 90")]
    [InlineData("--coordinates", "x,y\n0,0\n1,NaN\n", "line 3", "missing")]
    [InlineData("--coordinates", "x,lat,lon\n0,0,0\n1,1,1\n", "not both")]
    [InlineData("--equivalents", "1.5,2\n3,4\n5,6\n", "3 members", "1 observations")]
    [InlineData("--bias", Stamp + "2}", "version 2")]
    [InlineData("--bias", Stamp + "1,\"groups\":[{\"na", "cut short")]
    [InlineData("--bias", Stamp + "1,\"groups\":[null]}", "no name")]
    [InlineData("--bias", Stamp + "1,\"groups\":[{\"name\":\"sat\",\"inflation_mean\":1,\"inflation_sd\":0,\"members\":[1,2]}]}", "'sat' has 2 members")]
    public async Task ABadFileIsNamedWithTheCause(string flag, string contents, params string[] words)
    {
        Folder.Write("bad.csv", contents);
        await Refused(flag + " bad.csv", 2, ["bad.csv", .. words]);
    }

    [Theory]
    [InlineData("--damping 0.9", "--damping has no effect without --inflation")]
    [InlineData("--sd-lower 0.6", "--sd-lower has no effect")]
    [InlineData("--seed 2 --bias bias.json", "--seed has no effect without --estimate-bias")]
    [InlineData("--bias-variance-floor 1", "no effect")]
    [InlineData("--half-width 0", "--half-width must be positive")]
    [InlineData("--half-width 0,1", "--half-width must be a number")]
    [InlineData("--inflation i.csv --inflation-lower 3 --inflation-upper 2", "is above --inflation-upper")]
    [InlineData("--inflation absent.csv", "absent.csv")]
    [InlineData("--estimate-bias sat --bias absent.json", "absent.json")]
    public Task ABadFlagIsNamed(string flags, string message) => Refused(flags, 2, message);

    [Fact]
    public async Task VariablesThatShareAPlaceNeedEquivalents()
    {
        Folder.Write("grid.csv", "x\n0\n0\n");
        await Refused("--coordinates grid.csv", 2, "obs.csv", "2 variables share");
    }

    [Fact]
    public async Task AnOverflowFailsTheRun()
    {
        Folder.Write("prior.csv", "a,b\n1e200,1\n-1e200,2\n0,3\n");
        await Refused("", 1, "overflowed");
    }

    [Fact]
    public async Task TooManyObservationsAreRefused()
    {
        Folder.Write("prior.csv", "a\n" + string.Concat(Enumerable.Repeat("1\n2\n", 50_000)));
        Folder.Write("obs.csv", Header + string.Concat(Enumerable.Repeat("0,1,1\n", 1000)));
        await Refused("", 2, "obs.csv", "limit is 999 observations");
    }

    [Fact]
    public async Task ResultsOfALaterVersionAreRefused()
    {
        await Succeed("--out first");
        Folder.Write("first/analysis.json", Folder.Read("first/analysis.json").Replace("\"version\": 1", "\"version\": 2", StringComparison.Ordinal));
        await Refused("--inflation first/inflation.csv", 2, "version 2");
    }

    [Fact]
    public async Task InputsAreNeverReplacedThoughResultsMayLieBesideThem()
    {
        await Succeed("--estimate-bias sat --out .");
        string[] Contents() => [.. Directory.GetFiles(Folder["."]).Order().Select(File.ReadAllText)];
        string[] before = Contents();
        List<string> calls = ["--inflation inflation.csv --out .", "--ensemble posterior_ensemble.csv --out .", "--bias bias.json --out ."];
        if (!OperatingSystem.IsWindows())
        {
            Directory.CreateSymbolicLink(Folder["link"], ".");
            calls.AddRange("--inflation inflation.csv --out link", "--inflation link/link/inflation.csv --out .");
        }

        foreach (string flags in calls)
        {
            await Refused(flags, 2, "would be replaced");
            Assert.Equal(before, Contents());
        }
    }

    private async Task Refused(string flags, int code, params string[] words)
    {
        ToolRun run = await Run(flags);
        Assert.True(run.ExitCode == code, run.Error);
        Assert.All(words, word => Assert.Contains(word, run.Error, StringComparison.Ordinal));
        Assert.Empty(run.Output);
        Assert.False(Directory.Exists(Folder["out"]));
    }
}
