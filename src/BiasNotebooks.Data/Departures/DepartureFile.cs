using System.Globalization;
using BiasNotebooks.Correction;
using Deedle;

namespace BiasNotebooks.Data;

/// <summary>How to read departures from tables, and from the files of DART, JEDI, GSI and ROMS. With no settings, columns are known by their usual names.</summary>
/// <example><c>new DepartureFile { GroupBy = ["type", "pressure:10000"] }.Read("obs_seq.final")</c></example>
public sealed record DepartureFile
{
    /// <summary>The column for a role, such as "background" or "time", where its name is unusual. The name "none" leaves a role empty.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>The columns that tell groups apart. "pressure:100" makes bands 100 wide, and "none" alone makes one group.</summary>
    public IReadOnlyList<string> GroupBy { get; init; } = [];

    /// <summary>
    /// The columns to read for use as predictors. A file of several channels also has "background", "background_previous"
    /// and "background_next": the backgrounds of a row's channel and of its two neighbours at the same place.
    /// </summary>
    public IReadOnlyList<string> Predictors { get; init; } = [];

    /// <summary>The numeric column, perhaps in bands, that must agree for two observations to be neighbours.</summary>
    public string? Level { get; init; }

    /// <summary>The quality flags to keep. The default is 0 or no flag, or what the file's system would use.</summary>
    public IReadOnlyList<string> Keep { get; init; } = [];

    /// <summary>An error sd for the rows that have none.</summary>
    public double? ErrorSd { get; init => field = value is { } sd ? Require.Positive(sd, "The error sd") : null; }

    /// <summary>What a time that is a plain number counts, from 1970 or from the row's date.</summary>
    public TimeSpan? TimeUnit { get; init => field = value <= TimeSpan.Zero ? throw Require.Error($"The time unit must be positive.") : value; }

    /// <summary>The time from which such numbers count, in UTC. Spreadsheets count days from 30 December 1899.</summary>
    public DateTime? TimeOrigin { get; init; }

    /// <summary>
    /// Numbers or words that mark a missing value, besides the usual fills such as −999, which are found where they lie
    /// far from the rest of their column. "none" stops that search.
    /// </summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>Whether latitude and longitude are in radians. The default is degrees, unless an ODB file leaves that in doubt.</summary>
    public bool? Radians { get; init; }

    /// <summary>Whether to read observations alone, for <see cref="ReferenceMatchups"/>. Their departures are then 0.</summary>
    public bool ObservationsOnly { get; init; }

    /// <summary>What settles ambiguous dates and decimal marks.</summary>
    public TextFormat? Format { get; init; }

    /// <summary>What a column of cycle numbers counts.</summary>
    internal TimeSpan CycleLength { get; init; } = new DepartureCorrection().Window;

    /// <summary>Whether locations will be used, so that an unused vertical coordinate deserves a warning.</summary>
    internal bool UsesLocations { get; init; }

    /// <summary>Whether to read the scan position too, for a report.</summary>
    internal bool ReadsScan { get; init; }

    /// <summary>Whether a file of no bytes is a day without data, and no error.</summary>
    internal bool AllowsEmpty { get; init; }

    internal CancellationToken Cancellation { get; init; }

    /// <summary>Reads files into one table, which counts the rows that were left out.</summary>
    public DepartureTable Read(params IEnumerable<string> paths) => Describe(paths).Table;

    /// <summary>
    /// Reads files into a Deedle frame, with a row for each departure that is kept, and a column for each of the
    /// <see cref="Predictors"/>.
    /// </summary>
    public Frame<int, string> ReadFrame(params IEnumerable<string> paths)
    {
        DepartureTable table = Read(paths);
        int[] keys = [.. Enumerable.Range(0, table.Count)];
        ISeries<int> Column<T>(Func<int, T> value) => new Series<int, T>(keys, keys.Select(value));

        var columns = new OrderedDictionary<string, ISeries<int>>
        {
            ["time"] = Column(i => table[i].Time),
            ["group"] = Column(i => table[i].Group),
            ["departure"] = Column(i => table[i].Value),
            ["observation"] = Column(i => table[i].Observation),
            ["error_sd"] = Column(i => table[i].ErrorSd),
            ["applied_correction"] = Column(i => table[i].AppliedCorrection),
            [table.Domain == RowPlaces.Earth ? "longitude" : "x"] = Column(i => table[i].Location.X),
            [table.Domain == RowPlaces.Earth ? "latitude" : "y"] = Column(i => table[i].Location.Y),
        };
        foreach (var (k, name) in table.PredictorColumns.Index())
        {
            columns.TryAdd(name, Column(i => table.Predictor(k)[i]));
        }

        return new Frame<int, string>(columns.Keys, columns.Values);
    }

    /// <summary>Reads files, and says what each was taken to be.</summary>
    internal DescribedTable Describe(IEnumerable<string> paths)
    {
        string[] files = [.. paths];
        Require.That(TimeOrigin is null || TimeUnit is not null, $"A time origin needs a time unit, as in --time-unit 1d.");
        return FillValues.Read(Missing, fills => Describe(files, fills));
    }

    private DescribedTable Describe(string[] paths, FillValues fills)
    {
        string[] patterns = ReadsScan ? [RowPredictors.Scan] : [];
        var table = new DepartureTable([.. Predictors.Distinct(StringComparer.OrdinalIgnoreCase), .. patterns]);
        var provenance = new Provenance();
        table.Notes.Source = provenance;
        table.Notes.Patterns.AddRange(patterns);
        NoteChoices(table.Notes);
        List<FileDescription> files = [];
        var seen = new SameFiles();
        foreach (string path in paths)
        {
            if (AllowsEmpty && new FileInfo(path) is { Exists: true, LinkTarget: null, Length: 0 })
            {
                provenance.Begin(path);
                continue;
            }

            var (opened, convention) = Convention.Open(path, Format);
            using Rows rows = opened;
            if (seen.Earlier(path) is { } same)
            {
                table.Notes.Warn(same == path ? $"{path} is given twice, and counts once." : $"{path} is the same as {same}, and counts once.");
                continue;
            }

            provenance.Begin(path);
            if (rows.IsEmpty)
            {
                table.Notes.Warn($"{path} has no observations.");
            }

            files.Add(rows.IsEmpty
                ? new FileDescription(rows.Container, convention.Name, Rows: 0)
                : new DepartureReader(rows, new DepartureColumns(rows, convention, Columns, fills), this, table).Read());
        }

        if (fills.Warning is { } warning)
        {
            table.Notes.Warn(warning);
        }

        return new(table, files);
    }

    private void NoteChoices(TableNotes notes)
    {
        static string List(IEnumerable<string> items) => string.Join(",", items.Order(StringComparer.OrdinalIgnoreCase).DefaultIfEmpty("none"));
        notes.Choices["--keep"] = List(Keep);
        notes.Choices["--column"] = List(Columns.Select(role => $"{role.Key}={role.Value}"));
        notes.Choices["--missing"] = Missing.Count == 0 ? "the usual fills" : List(Missing);
        notes.Choices["--error-sd"] = ErrorSd?.ToString(CultureInfo.InvariantCulture) ?? "none";
    }
}
