using BiasNotebooks.Benchmarks;
using BiasNotebooks.Correction;
using BiasNotebooks.Data;
using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Departures;

/// <summary>The short cuts that only large tables take.</summary>
public sealed class LargeTableTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(600)]
    [InlineData(2049)]
    [InlineData(int.MaxValue)]
    [InlineData(9000, 4)]
    public void AColumnGivesBackItsValuesHoweverFewDifferAndInEitherPrecision(int distinct, double divisor = 3)
    {
        var random = new Random(1);
        double[] values = [.. Enumerable.Range(0, 50_000).Select(_ => random.Next(distinct) is var k && k == 7 ? double.NaN : k / divisor)];
        int[] order = [.. Enumerable.Range(0, values.Length).Shuffle()];
        Column<double> column = new();
        var gathered = new double[values.Length];
        Array.ForEach(values, column.Add);
        column.Gather(order, gathered);

        Assert.Equal(values, values.Select((_, row) => column[row]));
        Assert.Equal(order.Select(row => values[row]), gathered);
        Assert.Equal(values.Any(double.IsNaN), column.Any(double.IsNaN));
        Assert.False(column.Any(value => value < 0));
        Assert.True(column.Any(values[0].Equals));
    }

    [Fact]
    public void OneNumberAnywhereThatNeedsDoublePrecisionStopsTheNarrowing()
    {
        double[] exact = [double.NaN, -0.0, .. Enumerable.Range(0, 35).Select(k => k / 8.0)];
        var singles = new float[exact.Length];

        Assert.True(Spans.TryNarrow(exact, singles));
        Assert.Equal(exact, singles.Select(single => (double)single));
        Assert.All(Enumerable.Range(0, exact.Length), k => Assert.False(Spans.TryNarrow([.. exact[..k], 0.1, .. exact[(k + 1)..]], singles)));
    }

    [Fact]
    public void GroupsThatAreCheckedOnSeveralCoresAreNamedInTheirOrder()
    {
        const int Groups = 60, Rows = 120_000;
        DepartureTable Table(bool isScaled)
        {
            var random = new Random(1);
            var table = new DepartureTable("scan");
            for (int row = 0; row < Rows; row++)
            {
                double background = 1000 + (10 * random.NextNormal());
                double observation = (isScaled && row % Groups >= 30 ? 100 * background : background) + random.NextNormal();
                var departure = new Departure(new DateTime(2025, 3, 1), $"g{row % Groups}", observation - background);
                table.Add(departure with { Observation = observation }, row is >= 630 and < 660 ? 1e3 : random.NextDouble());
            }

            return table;
        }

        var correction = new DepartureCorrection { Predictors = [new("scan")] };
        CorrectionResult result = correction.Run(Table(isScaled: false));
        Assert.Equal(30, result.Skipped["the predictor scan is far outside its fitted range"]);
        Assert.Contains(result.Warnings, warning => warning.StartsWith("Row 631: scan is 1000", StringComparison.Ordinal));
        Assert.Contains("'g30'", Assert.Throws<InputException>(() => correction.Run(Table(isScaled: true))).Message);
    }

    [Fact]
    public void GroupsThatShareLargeWindowsAreScreenedAndCorrectedAsIfEachWereAlone()
    {
        const int Groups = 5, Rows = 30_000;
        var random = new Random(1);
        var table = new DepartureTable("scan");
        for (int row = 0; row < Rows; row++)
        {
            int group = random.Next(Groups);
            double scan = random.NextDouble(), error = row % 997 == 0 ? 50 : random.NextNormal();
            table.Add(new(new DateTime(2025, 3, 1).AddMinutes(random.Next(1440)), $"{group}", group + scan + error), scan);
        }

        var correction = new DepartureCorrection { Predictors = [new("scan")], Huber = 2 };
        CorrectionResult all = correction.Run(table);

        IEnumerable<int> rejected = Enumerable.Range(0, Rows).Where(row => double.IsNaN(all.Corrections[row]));
        Assert.Equal(Enumerable.Range(0, Rows).Where(row => row % 997 == 0), rejected);
        Assert.All(all.Groups, group =>
        {
            CorrectionResult alone = correction.Run(table.Only(row => row.Group == group.Name));
            Assert.Equal(alone.Corrections, all.Corrections.Where((_, row) => table[row].Group == group.Name));
            Assert.Equal(alone.Groups[0].SdOutOfSample, group.SdOutOfSample);
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4096)]
    [InlineData(50_001)]
    public void ManyRowsAreWrittenInOrderAndAFailureAmongThemLeavesTheOldFile(int count)
    {
        using var files = new Workspace();
        string[] expected = ["n", .. Enumerable.Range(0, count).Select(row => $"{row}")];
        void Failing(CsvWriter csv, int row) => csv.Row(row == 9000 ? throw new InputException("bad") : row);

        CsvWriter.WriteFile(files["out.csv"], ["n"], count, (csv, row) => csv.Row(row));
        Assert.Throws<InputException>(() => CsvWriter.WriteFile(files["out.csv"], ["n"], 50_000, Failing));

        Assert.Equal(expected, File.ReadLines(files["out.csv"]));
    }

    [Fact]
    public void EachRowOfALongShuffledFileIsWrittenInItsPlaceWithItsLine()
    {
        using var files = new Workspace();
        var random = new Random(1);
        int[] lines = [.. Enumerable.Range(2, 50_000)];
        string Line(int line) =>
            $"{new DateTime(2025, 3, 1).AddMinutes(random.Next(1440)):s},é,{(line % 1000 == 0 ? "" : line)}";
        files.Write("rows.csv", string.Join('\n', ["time,group,departure", .. lines.Select(Line)]));

        CorrectionTables.SaveCorrected(files["out.csv"], new DepartureCorrection().Run(new DepartureFile().Read(files["rows.csv"])));

        IEnumerable<string[]> written = File.ReadLines(files["out.csv"]).Skip(1).Select(line => line.Split(','));
        Assert.Equal(
            lines.Where(line => line % 1000 != 0).Select(line => ("é", $"{line}", $"{line}")),
            written.Select(cells => (cells[1], cells[3], cells[^1])));
    }

    [Fact]
    public void ASoundersChannelIsCorrectedAsIfItWereAlone()
    {
        const int Channels = 70, Places = 300;
        using var files = new Workspace();
        SounderFile.Write(files["sounder.nc"], Channels, Places);
        var correction = new DepartureCorrection { Predictors = [new("sensorScanPosition") { Degree = 2, Range = (1, 30) }] };
        DepartureTable table = new DepartureFile().ReadFor(correction, [files["sounder.nc"]]);
        CorrectionResult all = correction.Run(table);

        Assert.All(Enumerable.Range(0, table.Count), row =>
        {
            var (place, channel) = Math.DivRem(row, Channels);
            Assert.EndsWith($"channel {channel + 1}", table[row].Group);
            Assert.Equal(new DateTime(2025, 3, 1).AddSeconds(place * 72), table[row].Time);
            Assert.Equal(table[place * Channels].Location, table[row].Location);
            Assert.Equal(1 + (place % 30), table.PredictorAt(row, 0));
        });
        Assert.Equal(Places, table.Select(row => row.Location).Distinct().Count());
        foreach (int channel in (int[])[0, 16, 69])
        {
            CorrectionResult alone = correction.Run(table.Only(row => row.Group == table[channel].Group));
            Assert.Equal(alone.Corrections, all.Corrections.Where((_, row) => row % Channels == channel));
            Assert.Equal(alone.Groups[0].SdOutOfSample, all.Groups.Single(group => group.Name == table[channel].Group).SdOutOfSample);
        }
    }
}
