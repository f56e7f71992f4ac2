using System.Collections;
using BiasNotebooks.Geometry;

namespace BiasNotebooks.Correction;

/// <summary>One observation's departure from the background. What is not known is NaN.</summary>
/// <param name="Time">When it was observed, in UTC.</param>
/// <param name="Group">The name of the observations that share its bias coefficients.</param>
/// <param name="Value">d = y − h(xᵇ), before any bias correction.</param>
public readonly record struct Departure(DateTime Time, string Group, double Value)
{
    /// <summary>The observed value y, before any bias correction.</summary>
    public double Observation { get; init; } = double.NaN;

    /// <summary>The standard deviation of the observation's error.</summary>
    public double ErrorSd { get; init; } = double.NaN;

    /// <summary>Where it is in the table's domain. Z labels its level: observations at different levels tell nothing about each other.</summary>
    public Location Location { get; init; } = new(double.NaN, double.NaN);

    /// <summary>The correction that the system which made the departure had subtracted from y. The default is 0.</summary>
    public double AppliedCorrection { get; init; }

    /// <summary>That system's departure from its analysis, with its own correction subtracted.</summary>
    public double AnalysisDeparture { get; init; } = double.NaN;

    /// <summary>The number of its file among those read, and its line or record there.</summary>
    internal (int File, int Line) Source { get; init; }

    internal bool IsLocated => double.IsFinite(Location.X) && double.IsFinite(Location.Y) && double.IsFinite(Location.Z);
}

/// <summary>Departures in any order, with columns of values from which predictors can be made.</summary>
/// <param name="predictorColumns">The names of those columns.</param>
public sealed class DepartureTable(params IReadOnlyList<string> predictorColumns) : IReadOnlyList<Departure>
{
    // Rows lie in chunks, so that a growing table never holds two copies of itself.
    private const int Chunk = 4096;
    private readonly List<(Departure[] Rows, double[] Predictors)> _chunks = [];

    /// <summary>The names of the predictor columns.</summary>
    public IReadOnlyList<string> PredictorColumns { get; } = [.. predictorColumns];

    /// <summary>What measures the distance between two locations, or null if there are none.</summary>
    public Domain? Domain { get; set; }

    /// <summary>The number of departures.</summary>
    public int Count { get; private set; }

    /// <summary>How many rows of the source were left out, by reason.</summary>
    internal SortedDictionary<string, long> Skipped { get; } = new(StringComparer.Ordinal);

    internal List<string> Warnings { get; } = [];

    internal List<string> Files { get; } = [];

    /// <summary>The choices in reading that decide what the coefficients mean, which a resumed run must share.</summary>
    internal Dictionary<string, string> Reading { get; } = [];

    /// <summary>Whether the departures are from reference observations, and not from a model.</summary>
    internal bool IsFromReference { get; set; }

    /// <summary>A departure.</summary>
    public Departure this[int index] => Row(index);

    /// <summary>Adds a departure, with its value in each predictor column.</summary>
    public void Add(in Departure departure, params ReadOnlySpan<double> predictors)
    {
        ArgumentNullException.ThrowIfNull(departure.Group, "The departure's group");
        Require.Finite(departure.Value, "A departure");
        Require.Length(predictors.Length, PredictorColumns.Count, nameof(predictors), "the table");
        if (Count % Chunk == 0)
        {
            _chunks.Add((new Departure[Chunk], new double[Chunk * predictors.Length]));
        }

        _chunks[^1].Rows[Count % Chunk] = departure;
        predictors.CopyTo(_chunks[^1].Predictors.AsSpan(Count % Chunk * predictors.Length));
        Count++;
    }

    /// <summary>A table of the departures that meet a condition.</summary>
    public DepartureTable Only(Func<Departure, bool> condition)
    {
        DepartureTable kept = Emptied();
        for (int i = 0; i < Count; i++)
        {
            if (condition(Row(i)))
            {
                kept.Add(Row(i), Predictors(i));
            }
        }

        return kept;
    }

    /// <inheritdoc/>
    public IEnumerator<Departure> GetEnumerator() => Enumerable.Range(0, Count).Select(i => this[i]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal ref readonly Departure Row(int index) =>
        ref (uint)index < Count ? ref _chunks[index / Chunk].Rows[index % Chunk] : ref Outside(index);

    internal ReadOnlySpan<double> Predictors(int index) => _chunks[index / Chunk].Predictors.AsSpan(index % Chunk * PredictorColumns.Count, PredictorColumns.Count);

    internal int IndexOf(string column) => PredictorColumns.ToList().FindIndex(name => name.Equals(column, StringComparison.OrdinalIgnoreCase)) is >= 0 and var index
        ? index
        : throw Require.Error($"The table has no predictor column '{column}'. It has: {string.Join(", ", PredictorColumns.DefaultIfEmpty("none"))}.");

    internal void Skip(string reason, long rows = 1)
    {
        if (rows > 0)
        {
            Skipped[reason] = Skipped.GetValueOrDefault(reason) + rows;
        }
    }

    internal void Warn(string warning)
    {
        if (!Warnings.Contains(warning))
        {
            Warnings.Add(warning);
        }
    }

    /// <summary>A table with everything but this one's rows.</summary>
    internal DepartureTable Emptied()
    {
        var table = new DepartureTable(PredictorColumns) { Domain = Domain, IsFromReference = IsFromReference };
        table.Warnings.AddRange(Warnings);
        table.Files.AddRange(Files);
        Skipped.ToList().ForEach(skipped => table.Skip(skipped.Key, skipped.Value));
        Reading.ToList().ForEach(choice => table.Reading.Add(choice.Key, choice.Value));
        return table;
    }

    private ref readonly Departure Outside(int index) => throw Require.Error($"index {index} is outside the table, which has {Count} departures.");
}
