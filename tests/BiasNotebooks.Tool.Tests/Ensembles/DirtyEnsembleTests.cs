using System.Text.Json;
using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Ensembles;

public sealed class DirtyEnsembleTests : AnalysisWorkspace
{
    public DirtyEnsembleTests()
    {
        foreach (string path in Directory.GetFiles(Checkout.PathOf("tests/data/cases"), "*.csv"))
        {
            File.Copy(path, Folder[Path.GetFileName(path)]);
        }
    }

    [Theory]
    [InlineData("0.5,-999,1", "")]
    [InlineData("0.5,281,-999", "")]
    [InlineData("-999,281,1", "")]
    [InlineData("0.5,9.97e36,1", "")]
    [InlineData("0.5,0,1", "--missing 0")]
    [InlineData("0.5,7.35,1", "--screen 5")]
    public async Task ARowThatIsLeftOutChangesNothing(string row, string flags)
    {
        Folder.Write("more.csv", $"{Folder.Read("observations.csv").Trim()}\n{row}\n");
        await Analyse("observations.csv", "--out clean");
        JsonElement summary = await Analyse("more.csv", flags);
        Assert.Equal(Folder.Read("clean/posterior_ensemble.csv"), Folder.Read("out/posterior_ensemble.csv"));
        Assert.Equal(1, Assert.Single(summary.GetProperty("skipped").EnumerateObject()).Value.GetInt32());
    }

    [Fact]
    public async Task AGrossErrorIsNamedWithItsLineItsDistanceAndItsUnits()
    {
        // The members of b have mean 280.298 and variance 2.458, and the observation's is 1.
        string warning = (await Analyse("observations-celsius.csv")).GetProperty("warnings")[0].GetString()!;
        Assert.Contains("line 2: 7.35 lies 147 sds from the ensemble's 280.298. That is an offset near 273", warning, StringComparison.Ordinal);
        Assert.Equal(0, (await Analyse("observations.csv")).GetProperty("warnings").GetArrayLength());
    }

    [Fact]
    public async Task MemberNumbersAreKeptAndNotAnalysed()
    {
        await Analyse("observations.csv", "--out clean");
        JsonElement summary = await Succeed("--ensemble ensemble-member-column.csv --observations observations.csv --half-width 0.3");
        Assert.Equal(4, summary.GetProperty("variables").GetInt32());
        IEnumerable<string> numbered = File.ReadLines(Folder["clean/posterior_ensemble.csv"]).Select((line, m) => $"{(m == 0 ? "member" : m)},{line}");
        Assert.Equal(numbered, File.ReadLines(Folder["out/posterior_ensemble.csv"]));
    }

    [Fact]
    public async Task ARowOrAValueThatIsNoMembersIsRefusedByLine()
    {
        Assert.Contains("line 1: this row is far", (await Run("--ensemble ensemble-numeric-header.csv")).Error, StringComparison.Ordinal);
        Folder.Write("gap.csv", "a,b\n1,10\n2,-999\n3,20\n");
        ToolRun run = await Run("--ensemble gap.csv");
        Assert.Equal((2, true), (run.ExitCode, run.Error.Contains("line 3: -999 in variable 2 is a fill", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task ANameCoversTheGroupsThatItWasSplitInto()
    {
        Folder.Write("split.csv", "location,value,variance,group\n0,4,1,Sat / 1\n0,4,1,sat / 2\n0,3,1,buoy\n");
        JsonElement groups = (await Succeed("--observations split.csv --estimate-bias sat --estimate-bias ship*")).GetProperty("groups");
        var found = groups.EnumerateArray().Select(group => (group.GetProperty("name").GetString(), group.GetProperty("bias_mean").ValueKind));
        Assert.Equal([("Sat / 1", JsonValueKind.Number), ("sat / 2", JsonValueKind.Number), ("buoy", JsonValueKind.Null)], found);
    }

    private Task<JsonElement> Analyse(string observations, string flags = "") =>
        Succeed($"--ensemble ensemble.csv --observations {observations} --half-width 0.3 {flags}");
}
