using BiasNotebooks.Correction;
using BiasNotebooks.Tests.Correction;

namespace BiasNotebooks.Benchmarks;

/// <summary>How often planted changes are found, and how often a quiet group raises an alert.</summary>
internal static class AlertBenchmark
{
    private const int Trials = 200, Years = 40, Onset = 120;

    private static readonly PlantedSeries[] Kinds =
    [
        new("independent"),
        new("rows 0.5", RowCorrelation: 0.5),
        new("rows 0.8", RowCorrelation: 0.8),
        new("weather 0.2, 0.5", Weather: 0.2, Persistence: 0.5),
        new("weather 0.2, 0.8; rows 0.5; daily 0.2", 0.2, 0.8, 0.5, 0.2),
        new("weather 0.3, 0.7", Weather: 0.3, Persistence: 0.7),
        new("weather 0.5, 0.8", Weather: 0.5, Persistence: 0.8),
    ];

    public static IEnumerable<string> Measure(int firstSeed)
    {
        yield return "series | false alerts a year | jumps dated within 2 windows | median delay | drifts found | as a drift | doubled sds found";
        foreach (PlantedSeries kind in Kinds)
        {
            IReadOnlyList<Alert>[] Alerts(int count, Func<int, DepartureTable> table) =>
                [.. Enumerable.Range(firstSeed, count).AsParallel().Select(seed => new DepartureCorrection().Run(table(seed)).Alerts)];
            static double After(DateTime time) => (time - PlantedSeries.TimeOf(Onset)).TotalHours / 6;
            static double Share(IReadOnlyList<Alert>[] trials, Func<Alert, bool> isRight) => trials.Count(alerts => alerts.Any(isRight)) / (double)Trials;
            static bool IsDated(Alert alert) => alert.Kind == AlertKind.Jump && Math.Abs(After(alert.Time)) <= 2;

            var quiet = Alerts(Years, seed => kind.Table(seed, PlantedSeries.WindowsInAYear));
            var jumps = Alerts(Trials, seed => kind.Table(seed, Onset + 40, window => window < Onset ? 0 : 1));
            var drifts = Alerts(Trials, seed => kind.Table(seed, Onset + 140, window => Math.Max(0, window - Onset) / 120.0));
            var noisy = Alerts(Trials, seed => kind.Table(seed, Onset + 40, scatter: window => window < Onset ? 1 : 2));
            double[] delays = [.. jumps.SelectMany(alerts => alerts.Where(IsDated)).Select(alert => After(alert.Raised)).Order()];
            yield return $"{kind.Name} | {quiet.Average(alerts => alerts.Count):F2} | {Share(jumps, IsDated):P0} | {delays.ElementAtOrDefault(delays.Length / 2)} | "
                + $"{Share(drifts, alert => alert is { Kind: not AlertKind.Noise, Size: > 0 }):P0} | {Share(drifts, alert => alert.Kind == AlertKind.Drift):P0} | "
                + $"{Share(noisy, alert => alert.Kind == AlertKind.Noise):P0}";
        }
    }
}
