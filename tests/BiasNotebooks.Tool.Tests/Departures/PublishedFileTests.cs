using System.Text.Json;
using BiasNotebooks.Correction;
using BiasNotebooks.Data;
using static BiasNotebooks.Tool.Tests.Departures.CorrectRun;

namespace BiasNotebooks.Tool.Tests.Departures;

/// <summary>Files from NCAR's pyDARTdiags and NOAA's CoastWatch tutorials, against statistics that were computed from them independently.</summary>
public sealed class PublishedFileTests
{
    [ReferenceFact]
    public async Task DartFilesGiveTheKnownStatistics()
    {
        Has(await JsonAsync(In("obs_seq.final.1000")), "ACARS_TEMPERATURE", 233, 0.077494, 1.044108);
        Has(await JsonAsync(In("obs_seq.final.1000")), "ACARS_V_WIND_COMPONENT", 228, 0.408678, 3.128169);
        Has(await JsonAsync(In("obs_seq.final.ascii.medium")), "GPSRO_REFRACTIVITY", 331, -0.089593, 0.997419);
        Has(await JsonAsync(In("obs_seq.final.ascii.medium")), "AIRS_TEMPERATURE", 42, 0.212630, 0.977620);
        Has(await JsonAsync(In("obs_seq.final.lorenz_96")), "RAW_STATE_VARIABLE", 9600, 0.053924, 1.379399);
        Assert.NotEmpty((await JsonAsync(In("obs_seq.final.binary.small"))).Names());
        Assert.Equal(2, (await JsonAsync(In("obs_seq.final.qc2_2obs"))).Names().Count());

        JsonElement banded = await JsonAsync(In("obs_seq.final.1000"), "--group-by", "type,pressure:20000", "--only", "ACARS_TEMPERATURE");
        Assert.Contains("ACARS_TEMPERATURE / pressure 20000 to 40000", banded.Names());
        Assert.Equal(233, banded.Names().Sum(name => banded.Group(name).Number("count")));
    }

    [ReferenceFact]
    public async Task TheSatelliteMatchesTheBuoysDailyMean()
    {
        JsonElement result = await JsonAsync(In("erddap-sst.csv"), "--reference", In("erddap-buoy.csv"), "--window", "1d");
        Has(result, "all", 210, -0.028578, 0.445671);
        Assert.Equal(5, result.GetProperty("skipped").Number("reference: no observation"));
    }

    [ReferenceFact]
    public void ABiasPlantedInRealDeparturesIsRecovered()
    {
        var observations = new DepartureFile { ObservationsOnly = true };
        var daily = new DepartureCorrection { Window = TimeSpan.FromDays(1), Memory = TimeSpan.MaxValue };
        Recover(ReferenceMatchups.Match(observations.Read(In("erddap-sst.csv")), observations.Read(In("erddap-buoy.csv")), new(25), daily), daily);
        Recover(new DepartureFile().Read(In("obs_seq.final.1000")).Only(row => row.Group == "ACARS_TEMPERATURE"), daily);
        Recover(new DepartureFile().Read(In("obs_seq.final.lorenz_96")), daily);
    }

    /// <summary>Plants 5 + 2 sin(i) in row i. Whatever bias the file has of its own adds to the estimate, so that is checked too.</summary>
    private static void Recover(DepartureTable real, DepartureCorrection settings)
    {
        CoefficientEstimate[] Estimate(double size)
        {
            var table = new DepartureTable("wave");
            real.Index().ToList().ForEach(row => table.Add(row.Item with { Value = row.Item.Value + (size * (5 + (2 * Math.Sin(row.Index)))) }, Math.Sin(row.Index)));
            return [.. (settings with { Predictors = [new("wave")] }).Run(table).Coefficients.TakeLast(2)];
        }

        foreach (var (planted, found, own) in ((double[])[5, 2]).Zip(Estimate(1), Estimate(0)))
        {
            Assert.Equal(planted, found.Value, 0.25);
            Assert.Equal(planted, found.Value - own.Value, 1e-8);
        }
    }

    private static string In(string name) => Path.Combine(ReferenceFactAttribute.Folder, name);

    private static void Has(JsonElement result, string name, int count, double mean, double sd)
    {
        JsonElement group = result.Group(name);
        Assert.Equal(count, group.Number("count"));
        Assert.Equal(mean, group.Number("mean_before"), 1e-6);
        Assert.Equal(sd, group.Number("sd_before"), 1e-6);
    }
}
