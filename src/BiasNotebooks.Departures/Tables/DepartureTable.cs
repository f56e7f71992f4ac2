using System.Collections;
using System.Runtime.CompilerServices;
using BiasNotebooks.Geometry;

namespace BiasNotebooks.Correction;

/// <summary>Departures in any order, with columns of values from which predictors can be made.</summary>
/// <param name="predictorColumns">The names of those columns.</param>
public sealed class DepartureTable(params IReadOnlyList<string> predictorColumns) : IReadOnlyList<Departure>
{
    private readonly List<string> _groupNames = [];
    private readonly Dictionary<string, int> _groupNumbers = [];
    private readonly Column<double> _z = new();

    // Each row's key less its number. That changes only where lines are left out, and so takes little room.
    private readonly Column<int> _keyLeads = new();
    private Column<double>[] _predictors = [.. predictorColumns.Select(_ => new Column<double>())];
    private int _lastGroup;

    /// <summary>The names of the predictor columns.</summary>
    public IReadOnlyList<string> PredictorColumns { get; private set; } = [.. predictorColumns];

    /// <summary>What measures the distance between two locations, or null if there are none.</summary>
    public Domain? Domain { get; set; }

    /// <summary>The number of departures.</summary>
    public int Count => Values.Count;

    /// <summary>Whether its locations are longitudes and latitudes.</summary>
    public bool IsOnEarth => Domain is PointCloud { IsSpherical: true };

    /// <summary>
    /// A vertical coordinate in which the rows differ, and which was not read as their level, or null.
    /// </summary>
    public string? UnusedVertical => Measures.UnusedVertical;

    /// <summary>The rows that were left out, and any warnings.</summary>
    public TableNotes Notes { get; private init; } = new();

    /// <summary>The files that it was read from, and what each was taken to be.</summary>
    public IReadOnlyList<FileDescription> Files => Provenance.Files;

    /// <summary>Whether its times are only counts, or are missing.</summary>
    internal bool IsUndated { get; set; }

    /// <summary>Whether its files have no times at all, so that it is one window.</summary>
    internal bool HasNoTimes { get; set; }

    internal Measures Measures { get; private init; } = new();

    /// <summary>The groups that the system which made the files only monitors.</summary>
    internal HashSet<string> Monitored { get; private init; } = [];

    /// <summary>The times, to the minute, of the rows that were read and left out.</summary>
    internal HashSet<DateTime> RejectedTimes { get; private init; } = [];

    /// <summary>Whether its departures are from reference observations, and not from a model.</summary>
    public bool IsFromReference => Meaning.Reference is not null;

    internal Provenance Provenance { get; private init; } = new();

    internal TableMeaning Meaning { get; set; } = new();

    /// <summary>Predictor columns against which every group's departures are binned, fitted or not.</summary>
    internal IReadOnlyList<string> Patterns { get; init; } = [];

    /// <summary>The groups, in order of first appearance.</summary>
    internal IReadOnlyList<string> GroupNames => _groupNames;

    /// <summary>Each row's position in <see cref="GroupNames"/>.</summary>
    internal Column<int> Groups { get; private set; } = new();

    /// <summary>Each row's position in <see cref="Measures"/>.</summary>
    internal Column<int> Kinds { get; } = new();

    internal Column<DateTime> Times { get; private set; } = new();

    internal Column<double> Values { get; } = new();

    internal Column<double> Observations { get; } = new();

    internal Column<double> ErrorSds { get; } = new();

    internal Column<double> AppliedCorrections { get; } = new();

    internal Column<double> AnalysisDepartures { get; } = new();

    internal Column<double> X { get; } = new();

    internal Column<double> Y { get; } = new();

    /// <summary>A departure.</summary>
    public Departure this[int index]
    {
        get
        {
            if ((uint)index >= Count)
            {
                throw Require.Error($"index {index} is outside the table, which has {Count} departures.");
            }

            return new(Times[index], _groupNames[Groups[index]], Values[index])
            {
                Observation = Observations[index],
                ErrorSd = ErrorSds[index],
                Location = LocationOf(index),
                AppliedCorrection = AppliedCorrections[index],
                AnalysisDeparture = AnalysisDepartures[index],
                Kind = Kinds[index],
            };
        }
    }

    /// <summary>A row's value in one of the <see cref="PredictorColumns"/>.</summary>
    public double PredictorAt(int row, int column) => _predictors[column][row];

    /// <summary>The name of the variable that a row measures, or nothing if its file does not say.</summary>
    public string QuantityAt(int row) => Measures[Kinds[row]].Quantity;

    /// <summary>Where a row came from, for a message: its file and line, or else its number.</summary>
    public string Locate(int row)
    {
        FileDescription? file = Files.ElementAtOrDefault(FileOf(row));
        return FormattableString.Invariant(
            file is null ? $"Row {row + 1}" : (FormattableString)$"{file.Path}, {file.RowName} {LineOf(row)}");
    }

    /// <summary>Adds a departure, with its value in each predictor column.</summary>
    public void Add(in Departure departure, params ReadOnlySpan<double> predictors)
    {
        ArgumentNullException.ThrowIfNull(departure.Group, "The departure's group");
        Require.Finite(departure.Value, "A departure");
        Require.Length(predictors.Length, PredictorColumns.Count, nameof(predictors), "the table");
        AddKeyed(key: -1, departure.Kind < Measures.Count ? departure : departure with { Kind = 0 }, predictors);
    }

    /// <summary>A table of the departures that meet a condition.</summary>
    public DepartureTable Only(Func<Departure, bool> condition) => Changed(row => condition(row) ? row : null);

    /// <inheritdoc/>
    public IEnumerator<Departure> GetEnumerator() => Enumerable.Range(0, Count).Select(i => this[i]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void AddKeyed(int key, in Departure departure, ReadOnlySpan<double> predictors)
    {
        _keyLeads.Add(key - Count);
        Groups.Add(NextGroup(departure.Group));
        Kinds.Add(departure.Kind);
        Times.Add(departure.Time);
        Values.Add(departure.Value);
        Observations.Add(departure.Observation);
        ErrorSds.Add(departure.ErrorSd);
        AppliedCorrections.Add(departure.AppliedCorrection);
        AnalysisDepartures.Add(departure.AnalysisDeparture);
        X.Add(departure.Location.X);
        Y.Add(departure.Location.Y);
        _z.Add(departure.Location.Z);
        for (int k = 0; k < predictors.Length; k++)
        {
            _predictors[k].Add(predictors[k]);
        }
    }

    internal Location LocationOf(int index) => new(X[index], Y[index], _z[index]);

    internal Column<double> Predictor(int column) => _predictors[column];

    /// <summary>A row's value in each predictor column.</summary>
    internal double[] Predictors(int index) => Array.ConvertAll(_predictors, column => column[index]);

    /// <summary>The number of a predictor column, or −1.</summary>
    internal int Find(string column) =>
        PredictorColumns.ToList().FindIndex(name => name.Equals(column, StringComparison.OrdinalIgnoreCase));

    internal int IndexOf(string column)
    {
        int index = Find(column);
        if (index < 0)
        {
            string present = string.Join(", ", PredictorColumns.DefaultIfEmpty("none"));
            throw Require.Error($"The table has no predictor column '{column}'. It has: {present}.");
        }

        return index;
    }

    /// <summary>The number by which the table's <see cref="Provenance"/> knows a row, or −1.</summary>
    internal int KeyOf(int row) => _keyLeads[row] + row;

    /// <summary>The position among the <see cref="Files"/> of a row's own, or −1.</summary>
    internal int FileOf(int row) => Provenance.FileOf(KeyOf(row));

    internal int LineOf(int row) => Provenance.LineOf(KeyOf(row));

    /// <summary>Gives a predictor column new values.</summary>
    internal void SetPredictor(int column, Func<int, double> valueOf) => _predictors[column] = ColumnOf(valueOf);

    /// <summary>Gives the rows new times.</summary>
    internal void SetTimes(Func<int, DateTime> timeOf) => Times = ColumnOf(timeOf);

    /// <summary>Drops the predictor columns other than these and the <see cref="Patterns"/>.</summary>
    internal void KeepPredictors(IEnumerable<string> columns)
    {
        int[] kept = [.. columns.Concat(Patterns).Select(IndexOf).Distinct()];
        _predictors = Array.ConvertAll(kept, column => _predictors[column]);
        PredictorColumns = Array.ConvertAll(kept, column => PredictorColumns[column]);
    }

    /// <summary>Gives the groups new names. Those that get the same name become one.</summary>
    internal void RenameGroups(Func<string, string> rename)
    {
        string[] names = [.. _groupNames.Select(rename)];
        _groupNames.Clear();
        _groupNumbers.Clear();
        int[] numbers = Array.ConvertAll(names, NumberOf);
        Column<int> old = Groups;
        Groups = _groupNames.Count == names.Length ? old : ColumnOf(row => numbers[old[row]]);
    }

    /// <summary>The rows of each group.</summary>
    internal int[][] ByGroup() => ByGroup([.. Enumerable.Range(0, Count)]);

    /// <summary>The rows of each group, out of some.</summary>
    internal int[][] ByGroup(ReadOnlySpan<int> rows)
    {
        Column<int> groups = Groups;
        var counts = new int[_groupNames.Count];
        foreach (int row in rows)
        {
            counts[groups[row]]++;
        }

        int[][] lists = Array.ConvertAll(counts, count => new int[count]);
        Array.Clear(counts);
        foreach (int row in rows)
        {
            int group = groups[row];
            lists[group][counts[group]++] = row;
        }

        return lists;
    }

    /// <summary>The same rows, all at one time.</summary>
    internal DepartureTable At(DateTime time)
    {
        var moved = (DepartureTable)MemberwiseClone();
        moved.SetTimes(_ => time);
        return moved;
    }

    /// <summary>A table with everything but this one's rows.</summary>
    internal DepartureTable Emptied() => new(PredictorColumns)
    {
        Domain = Domain,
        Notes = Notes.Copy(),
        IsUndated = IsUndated,
        HasNoTimes = HasNoTimes,
        Measures = Measures,
        Monitored = Monitored,
        RejectedTimes = RejectedTimes,
        Provenance = Provenance,
        Meaning = Meaning,
        Patterns = Patterns,
    };

    /// <summary>A table of what each row is changed to, without those that become null.</summary>
    internal DepartureTable Changed(Func<Departure, Departure?> change) => Changed((row, _) => change(row));

    /// <inheritdoc cref="Changed(Func{Departure, Departure?})"/>
    internal DepartureTable Changed(Func<Departure, int, Departure?> change)
    {
        DepartureTable changed = Emptied();
        for (int i = 0; i < Count; i++)
        {
            if (change(this[i], i) is { } row)
            {
                changed.AddKeyed(KeyOf(i), row, Predictors(i));
            }
        }

        return changed;
    }

    /// <summary>A sounder's channels come in turn, and then need not be looked up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextGroup(string name)
    {
        int guess = _lastGroup + 1;
        bool isRight = guess < _groupNames.Count && ReferenceEquals(_groupNames[guess], name);
        return _lastGroup = isRight ? guess : NumberOf(name);
    }

    private int NumberOf(string name)
    {
        if (!_groupNumbers.TryGetValue(name, out int group))
        {
            group = _groupNumbers[name] = _groupNames.Count;
            _groupNames.Add(name);
        }

        return group;
    }

    private Column<T> ColumnOf<T>(Func<int, T> valueOf)
        where T : unmanaged
    {
        var values = new Column<T>();
        for (int row = 0; row < Count; row++)
        {
            values.Add(valueOf(row));
        }

        return values;
    }
}
