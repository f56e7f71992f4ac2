using BiasNotebooks.Correction;

namespace BiasNotebooks.Tests.Correction;

/// <summary>Departures of sd 1 in windows of six hours, with serial correlation, into which a change can be planted.</summary>
/// <param name="Name">What a table calls it.</param>
/// <param name="Weather">The sd of the part that a window's rows share.</param>
/// <param name="Persistence">That part's correlation from one window to the next.</param>
/// <param name="RowCorrelation">The correlation of the rest from one row to the next.</param>
/// <param name="Daily">The amplitude of a daily cycle.</param>
internal sealed record PlantedSeries(string Name, double Weather = 0, double Persistence = 0, double RowCorrelation = 0, double Daily = 0)
{
    public const int Rows = 50, WindowsInAYear = 1461;
    public static readonly DateTime Start = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public static DateTime TimeOf(int window) => Start.AddHours(6 * window);

    /// <param name="seed">The seed.</param>
    /// <param name="windows">The length of the series.</param>
    /// <param name="bias">The bias in each window.</param>
    /// <param name="scatter">The factor on the rows' own noise in each window.</param>
    public DepartureTable Table(int seed, int windows, Func<int, double>? bias = null, Func<int, double>? scatter = null)
    {
        var table = new DepartureTable();
        AddTo(table, "a", seed, windows, bias, scatter);
        return table;
    }

    /// <summary>Adds a group. A window whose bias is NaN has no rows.</summary>
    public void AddTo(DepartureTable table, string group, int seed, int windows, Func<int, double>? bias = null, Func<int, double>? scatter = null)
    {
        Random random = RandomStreams.For(seed, purpose: group);
        double Next(double last, double correlation) => (correlation * last) + (Math.Sqrt(1 - (correlation * correlation)) * random.NextNormal());
        double shared = random.NextNormal(), own = random.NextNormal(), ownSd = Math.Sqrt(1 - (Weather * Weather) - (Daily * Daily / 2));
        for (int window = 0; window < windows; window++)
        {
            shared = Next(shared, Persistence);
            double level = (bias?.Invoke(window) ?? 0) + (Weather * shared) + (Daily * Math.Cos(Math.PI * window / 2));
            for (int row = 0; row < Rows && !double.IsNaN(level); row++)
            {
                own = Next(own, RowCorrelation);
                table.Add(new(TimeOf(window).AddMinutes(7 * row), group, level + ((scatter?.Invoke(window) ?? 1) * ownSd * own)));
            }
        }
    }
}
