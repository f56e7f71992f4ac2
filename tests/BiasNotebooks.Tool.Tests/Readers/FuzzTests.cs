using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Readers;

/// <summary>Damages each kind of input at random, and runs the verb that reads it. BIASNB_FUZZ_CASES sets how often.</summary>
public sealed class FuzzTests : IDisposable
{
    private const string Ensemble = """
        dimensions: time = UNLIMITED; member = 3; x = 2;
        variables: char name(member, x); double time(time); time:units = "days"; short u(time, member, x); u:scale_factor = 0.01;
        data: time = 0; u = 100, 200, 300, 500, 200, 100;
        """;

    private const string Ioda = """
        dimensions: Location = 2; Channel = 2;
        variables: int Channel(Channel); data: Channel = 5, 6;
        group: MetaData { variables: int64 dateTime(Location); dateTime:units = "seconds since 1970-01-01"; string station(Location); data: dateTime = 0, 9; station = "a", "b"; }
        group: ObsValue { variables: float tb(Location, Channel); tb:_DeflateLevel = 1; data: tb = 1, 2, 3, 4; }
        group: hofx { variables: float tb(Location, Channel); data: tb = 0, 1, 1, 2; }
        """;

    private const string Gsi = """
        dimensions: n = 2; c = 1;
        variables: int sensor_chan(c); int Channel_Index(n); float Observation(n); float Obs_Minus_Forecast_unadjusted(n); float Obs_Time(n); :date_time = 2024010100;
        data: sensor_chan = 5; Channel_Index = 1, 1; Observation = 1, 2; Obs_Minus_Forecast_unadjusted = 1, 2; Obs_Time = 0, 1;
        """;

    private const string Roms = """
        dimensions: n = 2;
        variables: double obs_value(n); double NLmodel_initial(n); int obs_provenance(n); obs_provenance:flag_values = 1, 2; obs_provenance:flag_meanings = "a b";
        data: obs_value = 1, 2; NLmodel_initial = 0, 1; obs_provenance = 1, 2;
        """;

    private readonly Workspace _folder = new();

    public static int Cases => int.TryParse(Environment.GetEnvironmentVariable("BIASNB_FUZZ_CASES"), out int given) ? given : 60;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("cases/jedi-export.csv", "correct {}")]
    [InlineData("cases/odb-radians.txt", "correct {} --screen 3")]
    [InlineData("cases/time-hhmm.csv", "correct {}")]
    [InlineData("cases/fill-small-group.csv", "correct {} --huber 1")]
    [InlineData("dart/obs_seq.out", "analyse --ensemble dart/prior_ensemble.csv --observations {}")]
    [InlineData("cases/ensemble-member-column.csv", "analyse --ensemble {} --observations cases/observations.csv")]
    [InlineData("cases/observations-fill.csv", "analyse --ensemble cases/ensemble.csv --observations {}")]
    [InlineData("release-1/correct/coefficients.json", "correct cases/resume-tuesday.csv --resume {}")]
    public Task DamagedTextIsReadOrRefused(string sample, string command) => Damage(Checkout.PathOf("tests/data/" + sample), command, isText: true);

    [ProgramFact("ncgen")]
    public async Task DamagedNetCdfIsReadOrRefused()
    {
        const string Analyse = "analyse --ensemble {} --observations cases/observations.csv";
        await Damage(_folder.NetCdf("3.nc", Ensemble, "nc3"), Analyse, isText: false);
        await Damage(_folder.NetCdf("4.nc", Ensemble), Analyse, isText: false);
        await Damage(_folder.NetCdf("ioda.nc", Ioda), "correct {} --group-by station", isText: false);
        await Damage(_folder.NetCdf("gsi.nc", Gsi, "nc3"), "correct {}", isText: false);
        await Damage(_folder.NetCdf("roms.nc", Roms, "nc6"), "correct {}", isText: false);
    }

    /// <summary>A file that is cut short, or has one or two bytes changed.</summary>
    internal static byte[] Damaged(byte[] whole, int seed, bool isText)
    {
        var random = new Random(seed);
        byte[] bytes = seed % 3 == 0 ? whole[..random.Next(whole.Length)] : [.. whole];
        for (int flips = seed % 3; flips > 0; flips--)
        {
            bytes[random.Next(bytes.Length)] = isText ? random.GetItems("0199e-.,:\" \t\n#"u8, 1)[0] : (byte)random.Next(256);
        }

        return bytes;
    }

    private async Task Damage(string sample, string command, bool isText)
    {
        string Word(string word) => word == "{}" ? _folder["input"] : word.Contains('/', StringComparison.Ordinal) ? Checkout.PathOf("tests/data/" + word) : word;
        string[] words = [.. command.Split(' ').Select(Word), .. command.StartsWith('a') ? ["--half-width", "0.1", "--out", _folder["out"]] : Array.Empty<string>()];
        byte[] whole = File.ReadAllBytes(sample);
        for (int seed = -1; seed < Cases; seed++)
        {
            File.Delete(_folder["input"]);
            File.WriteAllBytes(_folder["input"], seed < 0 ? whole : Damaged(whole, seed, isText));
            ToolRun run = await ToolRun.OfAsync(words);
            bool isNamed = run.ExitCode == 2 && (run.Error.Contains(_folder["input"], StringComparison.Ordinal) || run.Error.Contains(".csv", StringComparison.Ordinal));
            bool hasOverflowed = run.Error.Contains("overflowed", StringComparison.Ordinal);
            Assert.True(run.ExitCode == 0 || (seed >= 0 && (isNamed || hasOverflowed)), $"{Path.GetFileName(sample)}, seed {seed}: {run.Error}");
        }
    }
}
