using BiasNotebooks.Correction;
using static BiasNotebooks.Tests.Correction.PlantedSeries;

namespace BiasNotebooks.Tests.Correction;

public class WatchTests
{
    private static readonly DepartureCorrection Plain = new();
    private static readonly PlantedSeries Independent = new("independent");

    [Fact]
    public void SeasonsThatInstrumentsShareRaiseNoAlert() =>
        Assert.Empty(Plain.Run(Constellation.Table(101, 6, 500)).Alerts);

    [Fact]
    public void ASteadyDriftIsOneAlertWhoseSizeKeepsUp()
    {
        foreach (int days in (int[])[260, 380])
        {
            Alert alert = Assert.Single(
                Plain.Run(Constellation.Table(102, 6, days, day => Math.Max(0, day - 200) * 0.3 / 45)).Alerts,
                alert => alert.Group == "sat0");
            Assert.Equal((AlertKind.Drift, AlertStatus.GoingOn), (alert.Kind, alert.Status));
            Assert.InRange(alert.Size / ((days - 200) * 0.3 / 45), 0.7, 1.3);
        }
    }

    [Fact]
    public void ASatelliteWhoseChannelsAllJumpIsNamedOnce()
    {
        var table = new DepartureTable();
        foreach (int channel in Enumerable.Range(1, 15))
        {
            Independent.AddTo(table, $"amsua_n19 / channel {channel}", 1, 60, window => window < 40 ? 0 : 1.5);
            Independent.AddTo(table, $"amsua_n18 / channel {channel}", 1, 60);
        }

        CorrectionResult result = Plain.Run(table);
        Assert.Equal(
            [(AlertKind.Jump, "amsua_n19", 15, 0)],
            result.Alerts.Select(alert => (alert.Kind, alert.Group, alert.Channels, alert.Together)));
        Assert.DoesNotContain(
            result.Warnings, warning => warning.Contains("points at the model", StringComparison.Ordinal));
    }

    [Fact]
    public void AStuckInstrumentAndOneThatLosesItsRowsAreReported()
    {
        var table = new DepartureTable();
        foreach (var (position, row) in Independent.Table(1, 80).Index())
        {
            bool isLate = row.Time >= TimeOf(60);
            double background = 280 + (5 * Math.Sin(position / 40.0)), observation = isLate
                ? 281.5
                : background + row.Value;
            table.Add(new(row.Time, "stuck", observation - background) { Observation = observation });
            if (!isLate || position % 10 == 0)
            {
                table.Add(row with { Group = "thin" });
            }
        }

        var alerts = Plain.Run(table).Alerts.OrderBy(alert => alert.Group)
            .Select(alert => (alert.Kind, alert.Time, Math.Round(alert.Size, 2), alert.Status));
        Assert.Equal([(AlertKind.Stuck, TimeOf(60), 281.5, AlertStatus.GoingOn), (AlertKind.Sparse, TimeOf(60), 0.1, AlertStatus.GoingOn)], alerts);
    }

    [Fact]
    public void ManyStationsThatAgreeInOneWindowAreNotStuck()
    {
        var table = new DepartureTable();
        var random = new Random(1);
        for (int row = 0; row < 20 * 150; row++)
        {
            int window = row / 150;
            double observation = window == 19 ? 10 : 10 + random.NextNormal();
            table.Add(new(TimeOf(window), "visibility", random.NextNormal()) { Observation = observation });
        }

        Assert.DoesNotContain(Plain.Run(table).Alerts, alert => alert.Kind == AlertKind.Stuck);
    }

    [Fact]
    public void TheOnlyInstrumentFallsSilentAndALateFileWithdrawsThat()
    {
        DepartureTable table = Independent.Table(1, 56);
        DepartureTable Days(int first, int end) =>
            table.Only(row => (row.Time - Start).Days >= first && (row.Time - Start).Days < end);
        CorrectionResult chain = Plain.Run(Days(0, 10));
        IEnumerable<AlertStatus> Next(DepartureTable rows)
        {
            chain = Plain.Run(rows, chain.State);
            Assert.All(chain.Alerts, alert => Assert.Equal((AlertKind.Silent, TimeOf(40)), (alert.Kind, alert.Time)));
            return chain.Alerts.Select(alert => alert.Status);
        }

        Assert.Equal([AlertStatus.New], Next(new()));
        Assert.Equal([AlertStatus.GoingOn], Next(new()));
        Assert.Equal([AlertStatus.Over], Next(Days(12, 14)));
        Assert.Empty(Next(Days(10, 12)));
    }
}
