using PureHDF;

namespace BiasNotebooks.Benchmarks;

/// <summary>Writes an IODA file of a made-up sounder with many channels, on which to time the tool.</summary>
internal static class SounderFile
{
    public static void Write(string path, int channels, int locations)
    {
        Random random = RandomStreams.For(seed: 1);
        T[] AtLocations<T>(Func<int, T> value) => [.. Enumerable.Range(0, locations).Select(value)];
        H5Group Radiances<T>(Func<int, int, T> value) => new()
        {
            ["brightnessTemperature"] = new H5Dataset(
                Enumerable.Range(0, locations * channels).Select(i => value(i / channels, i % channels)).ToArray(),
                fileDims: [(ulong)locations, (ulong)channels]),
        };

        float[] airMass = AtLocations(_ => (float)(250 + (10 * random.NextNormal())));
        double Bias(int location, int channel) => Math.Sin(channel) + (0.01 * (location % 30));
        var file = new H5File
        {
            ["Channel"] = Enumerable.Range(1, channels).ToArray(),
            ["MetaData"] = new H5Group
            {
                ["dateTime"] = new H5Dataset(AtLocations(i => 1_740_787_200L + (i * 21_600L / locations)))
                {
                    Attributes = { ["units"] = "seconds since 1970-01-01T00:00:00Z" },
                },
                ["latitude"] = AtLocations(_ => (180 * random.NextSingle()) - 90),
                ["longitude"] = AtLocations(_ => 360 * random.NextSingle()),
                ["sensorScanPosition"] = AtLocations(i => 1 + (i % 30)),
            },
            ["ObsValue"] = Radiances((location, channel) => (float)(airMass[location] + Bias(location, channel) + (0.3 * random.NextNormal()))),
            ["hofx"] = Radiances((location, channel) => (float)(airMass[location] + Math.Sin(channel))),
            ["ObsBias"] = Radiances((_, channel) => (float)Math.Sin(channel)),
            ["EffectiveError"] = Radiances((_, _) => 0.3f),
            ["EffectiveQC"] = Radiances((_, _) => 0),
        };
        file.Write(path);
    }
}
