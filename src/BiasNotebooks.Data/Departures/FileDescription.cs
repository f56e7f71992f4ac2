using BiasNotebooks.Correction;

namespace BiasNotebooks.Data;

/// <summary>The departures of some files, and what each file was taken to be.</summary>
internal sealed record DescribedTable(DepartureTable Table, IReadOnlyList<FileDescription> Files);

/// <summary>What a file of departures was taken to be.</summary>
/// <param name="Container">Its kind, such as "netCDF-4".</param>
/// <param name="Convention">The system that wrote it.</param>
/// <param name="Rows">The number of its rows, used or not.</param>
internal sealed record FileDescription(string Container, string Convention, long Rows)
{
    /// <summary>The column in each role.</summary>
    public OrderedDictionary<string, string> Roles { get; init; } = [];

    /// <summary>All the columns, which are there to group by and to use as predictors.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];
}
