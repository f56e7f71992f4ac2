using BiasNotebooks.Data;
using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Tool.Tests.Readers;

public sealed class ObsSequenceTests : IDisposable
{
    private static readonly string Dart = Path.Combine(AppContext.BaseDirectory, "data", "dart");
    private readonly ScratchFile file = new();

    public void Dispose() => file.Dispose();

    [Fact]
    public void DartsOwnFileHoldsTheObservationsThatItWasGiven()
    {
        string path = Path.Combine(Dart, "obs_seq.final"), table = Path.Combine(Dart, "observations.csv");
        Assert.Equal((true, false), (ObsSequence.Recognises(path), ObsSequence.Recognises(table)));
        using ObsSequenceFile sequence = ObsSequence.Open(path);
        Assert.Equal((46, 2, 6), (sequence.CopyLabels.Count, sequence.QcLabels.Count, sequence.FindCopy("Prior ensemble member 1")));
        Assert.Equal(MatrixReader.Read(table).ToRowMajorArray(), sequence.Records().SelectMany(record => new[] { record.Location.Position, record.Copies[0], record.ErrorVariance }));
    }

    [Fact]
    public void RandomSequencesReadBackInEveryForm()
    {
        static string Describe(ObsRecord record) => $"{record.Key} {record.Kind} {record.Type} {record.Time.Ticks} {record.Location.Position} {record.Location.Longitude:F9} "
            + $"{record.Location.Latitude:F9} {record.Location.Vertical} {record.Location.VerticalKind} {record.ErrorVariance} {string.Join(' ', record.Copies)}; {string.Join(' ', record.Qcs)} "
            + $"{record.Radiance} {record.Location.Cartesian}";
        for (int seed = 0; seed < 150; seed++)
        {
            var sequence = new RandomSequence(seed);
            foreach (byte[] bytes in new[] { sequence.Ascii("\n"), sequence.Ascii("\r\n"), sequence.Binary(false, false), sequence.Binary(true, false), sequence.Binary(seed % 2 == 0, true) })
            {
                Assert.Equal(sequence.Expected.Select(Describe), Read(file.With(bytes)).Select(Describe));
            }
        }
    }

    [Fact]
    public void EveryMutationGivesDataOrAMessage()
    {
        int refused = 0;
        for (int seed = 0; seed < 2000; seed++)
        {
            var random = new Random(seed);
            var sequence = new RandomSequence(seed / 20);
            byte[] bytes = seed % 2 == 0 ? sequence.Ascii("\n") : sequence.Binary(seed % 4 == 1, false);
            int at = random.Next(bytes.Length), end = Math.Min(bytes.Length, at + random.Next(1, 60));
            bytes = random.Next(4) switch
            {
                0 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
                1 => [.. bytes[..at], .. bytes[end..]],
                2 => [.. bytes[..end], .. bytes[at..]],
                _ => [.. bytes[..at], .. "999999999999"u8, .. bytes[at..]],
            };
            Exception? failure = Record.Exception(() => Assert.Equal(sequence.Expected.Count, Read(file.With(bytes)).Count));
            Assert.True(failure is null or InputException, $"seed {seed}: {failure}");
            refused += failure is null ? 0 : 1;
        }

        Assert.InRange(refused, 1000, 1999);
    }

    [Fact]
    public void ATruncatedFileIsRefused()
    {
        byte[] ascii = File.ReadAllBytes(Path.Combine(Dart, "obs_seq.out")), binary = new RandomSequence(3).Binary(false, false);
        foreach (byte[] bytes in new[] { ascii[..(Array.FindLastIndex(ascii, b => b > ' ') + 1)], binary })
        {
            for (int length = 0; length < bytes.Length; length += length < bytes.Length - 300 ? 13 : 1)
            {
                Assert.Throws<InputException>(() => Read(file.With(bytes[..length])));
            }
        }
    }

    [Theory]
    [InlineData("1 num_qc: 0 num_obs: 1000000000000", "1000000000000 observations")]
    [InlineData("1000000000000 num_qc: 0 num_obs: 1", "1000000000000 copies")]
    public void AnImpossibleHeaderIsRefusedOnOpening(string counts, string cause)
    {
        string path = file.With($"obs_sequence\nobs_type_definitions\n0\nnum_copies: {counts} max_num_obs: 1\nvalue\n");
        Assert.Contains(cause, Assert.Throws<InputException>(() => ObsSequence.Open(path)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void JoinedFilesAreRefused()
    {
        var sequence = new RandomSequence(5);
        foreach (byte[] bytes in new[] { sequence.Ascii("\n"), sequence.Binary(false, false) })
        {
            Assert.Contains("goes on", Assert.Throws<InputException>(() => Read(file.With([.. bytes, .. bytes]))).Message, StringComparison.Ordinal);
        }
    }

    [ReferenceFact]
    public void PublishedFilesGiveTheExpectedDepartures()
    {
        foreach (var (name, type, count, mean, sd) in new[]
        {
            ("1000", "ACARS_TEMPERATURE", 233, 0.077494, 1.044108),
            ("1000", "ACARS_V_WIND_COMPONENT", 228, 0.408678, 3.128169),
            ("ascii.medium", "GPSRO_REFRACTIVITY", 331, -0.089593, 0.997419),
            ("ascii.medium", "AIRS_TEMPERATURE", 42, 0.212630, 0.977620),
            ("lorenz_96", "RAW_STATE_VARIABLE", 9600, 0.053924, 1.379399),
        })
        {
            using ObsSequenceFile sequence = ObsSequence.Open(Published(name));
            int prior = sequence.FindCopy("prior ensemble mean"), qc = sequence.FindQc("DART quality control");
            double[] departures = [.. sequence.Records().Where(record => record.Type == type && record.Qcs[qc] is 0 or 2).Select(record => record.Copies[0] - record.Copies[prior])];
            Assert.Equal(count, departures.Length);
            Assert.Equal(mean, departures.Mean(), 1e-6);
            Assert.Equal(sd, departures.StandardDeviation(), 1e-6);
        }
    }

    [ReferenceFact]
    public void ThePublishedBinaryFileMatchesItsAsciiTwin()
    {
        List<ObsRecord> ascii = Read(Published("ascii.small")), binary = Read(Published("binary.small"));
        Assert.Equal(10, binary.Count);
        Assert.Equal(ascii.Select(record => (record.Type, record.Time, record.Location.VerticalKind)), binary.Select(record => (record.Type, record.Time, record.Location.VerticalKind)));
        static double[] Numbers(ObsRecord record) => [record.Location.Longitude, record.Location.Latitude, record.ErrorVariance, .. record.Copies[..3], .. record.Qcs];
        Assert.All(ascii.SelectMany(Numbers).Zip(binary.SelectMany(Numbers)), pair => Assert.Equal(pair.First, pair.Second, 1e-9));
        Assert.True(double.IsNaN(Read(Published("qc2_2obs"))[1].Copies[2]));
    }

    private static string Published(string name) => Path.Combine(ReferenceFactAttribute.Folder, "obs_seq.final." + name);

    private static List<ObsRecord> Read(string path)
    {
        using ObsSequenceFile sequence = ObsSequence.Open(path);
        return [.. sequence.Records()];
    }
}
