using System.Text.Json;
using BiasNotebooks.Data;
using BiasNotebooks.Tool.Tests.Cli;
using static BiasNotebooks.Tool.Tests.Departures.CorrectRun;

namespace BiasNotebooks.Tool.Tests.Departures;

public sealed class DartSequenceTests : IDisposable
{
    private const string Sphere = "loc3d\n0.1 0.2 50000 2";
    private readonly Workspace _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ChannelsAndIdentityObservationsAreGroupsOfTheirOwn()
    {
        string path = Sequence(
            (1, Sphere, 7, "mw\n10 20\n1 19 3 5\n0 0\n3 5 15\n0.1 0.3\n1\n", 1),
            (2, Sphere, 7, "mw\n10 30\n1 19 3 10\n0 0\n3 5 15 0.1 0.3\n2\n", 1),
            (3, Sphere, 7, "visir\n10 40 1\n2\n1 19 3 12\n0\n3\n", 1),
            (4, Sphere, -2, "", 1),
            (5, Sphere, -30, "", 1));
        JsonElement result = await JsonAsync(path);
        Assert.Equal(["IDENTITY / variable 2", "IDENTITY / variable 30", "TB / channel 10", "TB / channel 12", "TB / channel 5"], result.Names());
        Assert.Equal([4, 5, 2, 3, 1], result.Names().Select(name => result.Group(name).Number("mean_before")));
        Assert.Equal([20, 30, 40], new DepartureFile { Predictors = ["sat_ze"] }.ReadFrame(path).GetColumn<double>("sat_ze").Values);
    }

    [Fact]
    public async Task AVarianceOfZeroIsNoneAndCartesianPlacesAreRead()
    {
        string path = Sequence((1, "loc3Dxyz\n5000 -20 3", 7, "", 0), (3, "loc3Dxyz\n1 2 3", 7, "", 0));
        Assert.Equal(2, (await JsonAsync(path)).Group("TB").Coefficient());
        Assert.Equal([(5000, -20, 0.5), (1, 2, 0.5)], new DepartureFile { ErrorSd = 0.5 }.Read(path).Select(row => (row.Location.X, row.Location.Y, row.ErrorSd)));
    }

    [Fact]
    public async Task ASequenceWithNoPriorServesWithAReference()
    {
        string path = Checkout.PathOf("tests/data/dart/obs_seq.out");
        await RefusedAsync("obs_seq.final", path);
        JsonElement group = (await JsonAsync(path, "--reference", path, "--reference-column", "observation=truth", "--match-distance", "0")).Group("RAW_STATE_VARIABLE");
        JsonElement direct = (await JsonAsync(path, "--column", "background=truth")).Group("RAW_STATE_VARIABLE");
        Assert.Equal((15, direct.Number("mean_before")), (group.Number("count"), group.Number("mean_before")));
    }

    private string Sequence(params (int Value, string Place, int Kind, string Metadata, int Variance)[] rows) => _folder.Write("obs_seq.final", $"""
        obs_sequence
        obs_type_definitions
        1
        7 TB
        num_copies: 2 num_qc: 0
        num_obs: {rows.Length} max_num_obs: {rows.Length}
        observation
        prior ensemble mean
        first: 1 last: {rows.Length}

        """ + string.Concat(rows.Select((row, i) => $"OBS {i + 1}\n{row.Value}\n0\n-1 -1 -1\nobdef\n{row.Place}\nkind\n{row.Kind}\n{row.Metadata}0 150000\n{row.Variance}\n")));
}
