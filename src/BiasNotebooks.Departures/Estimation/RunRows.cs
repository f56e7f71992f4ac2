namespace BiasNotebooks.Correction;

/// <summary>The rows that a run uses, by group and by window.</summary>
internal sealed class RunRows
{
    private readonly CorrectedGroups _groups;
    private readonly DepartureCorrection _settings;

    /// <param name="order">The rows, in order of time.</param>
    /// <param name="groups">Their groups.</param>
    /// <param name="settings">The settings.</param>
    public RunRows(int[] order, CorrectedGroups groups, DepartureCorrection settings)
    {
        _groups = groups;
        _settings = settings;
        Order = order;
        DepartureTable table = groups.Table;
        ByGroup = table.ByGroup(order);
        for (int start = 0, end; start < order.Length; start = end)
        {
            long window = settings.WindowOf(table.Times[order[start]]);

            // No row compares equal, so the search ends at the first row of a later window.
            var bySide = Comparer<int>.Create((row, _) => settings.WindowOf(table.Times[row]) > window ? 1 : -1);
            end = ~Array.BinarySearch(order, start, order.Length - start, 0, bySide);
            Windows.Add((window, start..end));
        }
    }

    /// <summary>The rows, in order of time.</summary>
    public int[] Order { get; }

    /// <summary>Those of each of the table's groups.</summary>
    public int[][] ByGroup { get; }

    /// <summary>The part of the <see cref="Order"/> that each window has.</summary>
    public List<(long Window, Range Rows)> Windows { get; } = [];

    public RunRows Without(HashSet<int> rows) =>
        rows.Count == 0 ? this : new(Array.FindAll(Order, row => !rows.Contains(row)), _groups, _settings);

    /// <summary>One window's rows after another's.</summary>
    public IEnumerable<WindowRows> ByWindow()
    {
        int[] starts = new int[ByGroup.Length], counts = new int[ByGroup.Length];
        GroupRows Next(int group)
        {
            var rows = new ArraySegment<int>(ByGroup[group], starts[group], counts[group]);
            starts[group] += rows.Count;
            counts[group] = 0;
            return new(_groups.Of(rows[0]), rows);
        }

        foreach (var (window, range) in Windows)
        {
            yield return new(window, [.. Count(Order.AsSpan(range), counts).Select(Next)]);
        }
    }

    /// <summary>
    /// Where neighbours matter: adds the window that an earlier run left open, and refuses one that is too large before
    /// any is solved.
    /// </summary>
    public void Join(List<WindowRow> open)
    {
        long openWindow = open is [var first, ..] ? _settings.WindowOf(first.Time) : -1;
        if (open.Count > 0 && !Windows.Exists(each => each.Window == openWindow))
        {
            Windows.Insert(Windows.Count(each => each.Window < openWindow), (openWindow, 0..0));
        }

        foreach (var (window, rows) in Windows)
        {
            IEnumerable<double> carried = window == openWindow ? open.Select(row => row.Location.Z) : [];
            int most = Order[rows]
                .Select(row => _groups.Levels.PlaceOf(row).Z)
                .Concat(carried)
                .CountBy(level => level)
                .Max(level => level.Value);
            if (most > Neighbours.MostRows)
            {
                throw Require.Error(
                    $"The window from {_settings.StartOf(window):u} has {most:N0} departures at one level, but the limit with a background error or matchups is {Neighbours.MostRows:N0}. Thin them, or shorten the window.");
            }
        }
    }

    /// <returns>The groups that it counted, in the order of their first rows.</returns>
    private List<int> Count(ReadOnlySpan<int> rows, int[] counts)
    {
        List<int> present = [];
        Column<int> groups = _groups.Table.Groups;
        foreach (int row in rows)
        {
            int group = groups[row];
            if (counts[group]++ == 0)
            {
                present.Add(group);
            }
        }

        return present;
    }
}
