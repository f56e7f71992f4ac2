namespace BiasNotebooks.Correction;

/// <summary>Where a table's rows came from. The numerics need only its name, and the reader that made it knows the rest.</summary>
internal interface IDepartureSource
{
    /// <summary>What a message calls it.</summary>
    string Name { get; }

    /// <summary>Which of its inputs, such as files, a row came from.</summary>
    int InputOf(int key);

    /// <summary>Where a row is, for a message.</summary>
    string Locate(int key);
}

/// <summary>What the maker of a table has to say of it, which its results pass on.</summary>
internal sealed class TableNotes
{
    /// <summary>How many rows were left out, by reason.</summary>
    public SortedDictionary<string, long> Skipped { get; private init; } = new(StringComparer.Ordinal);

    public List<string> Warnings { get; private init; } = [];

    /// <summary>The choices that decide what the departures mean, which a resumed run must share.</summary>
    public Dictionary<string, string> Choices { get; private init; } = [];

    /// <summary>Whether the departures are from reference observations, and not from a model.</summary>
    public bool IsFromReference { get; set; }

    /// <summary>Whether the times are only counts, or are missing.</summary>
    public bool IsUndated { get; set; }

    /// <summary>Predictor columns against which every group's departures are binned, whether or not they are fitted to them.</summary>
    public List<string> Patterns { get; private init; } = [];

    public IDepartureSource? Source { get; set; }

    public void Skip(string reason, long rows = 1)
    {
        if (rows > 0)
        {
            Skipped[reason] = Skipped.GetValueOrDefault(reason) + rows;
        }
    }

    public void Warn(string warning)
    {
        if (!Warnings.Contains(warning))
        {
            Warnings.Add(warning);
        }
    }

    public TableNotes Copy() => new()
    {
        Skipped = new(Skipped, StringComparer.Ordinal),
        Warnings = [.. Warnings],
        Choices = new(Choices),
        IsFromReference = IsFromReference,
        IsUndated = IsUndated,
        Patterns = [.. Patterns],
        Source = Source,
    };
}
