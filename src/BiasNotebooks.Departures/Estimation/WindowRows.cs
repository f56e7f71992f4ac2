namespace BiasNotebooks.Correction;

/// <summary>Some rows of one group, in order of time.</summary>
internal readonly record struct GroupRows(CorrectedGroup Group, ArraySegment<int> Rows);

/// <summary>One window's rows, group by group.</summary>
/// <param name="Window">The window.</param>
/// <param name="Parts">The rows of each group that has any, in the order of their first.</param>
internal sealed record WindowRows(long Window, GroupRows[] Parts)
{
    // The most rows in a piece, so that what is worked out for them fits on the stack.
    private const int PieceLength = 256;

    private const int WorthAThread = 2000, MostGroupsInAShare = 16;

    public int Count => Parts.Sum(part => part.Rows.Count);

    /// <summary>Does some work for each part, on all cores if the window is large.</summary>
    public void ForEachPart(Action<GroupRows> work) => InShares(share =>
    {
        foreach (GroupRows part in share)
        {
            work(part);
        }
    });

    /// <summary>
    /// The same, a piece of a part at a time. A group's pieces come in order, on one thread. Neighbouring groups take
    /// turns, because a sounder's channels lie side by side in memory.
    /// </summary>
    public void ForEachPiece(Action<CorrectedGroup, ReadOnlySpan<int>> work) => InShares(share =>
    {
        bool hasMore = true;
        for (int start = 0; hasMore; start += PieceLength)
        {
            hasMore = false;
            foreach (var (group, rows) in share)
            {
                int left = rows.Count - start;
                hasMore |= left > PieceLength;
                if (left > 0)
                {
                    work(group, rows.AsSpan(start, Math.Min(left, PieceLength)));
                }
            }
        }
    });

    /// <summary>The parts of the groups that meet a condition.</summary>
    public WindowRows Of(Predicate<CorrectedGroup> condition) =>
        this with { Parts = Array.FindAll(Parts, part => condition(part.Group)) };

    /// <summary>What is left when some rows are chosen from each part.</summary>
    public WindowRows Narrowed(Func<GroupRows, ArraySegment<int>> chosen, DepartureTable table) => this with
    {
        Parts =
        [
            .. Parts.Select(part => part with { Rows = chosen(part) })
                .Where(part => part.Rows.Count > 0)
                .OrderBy(part => (table.Times[part.Rows[0]], part.Rows[0])),
        ],
    };

    /// <summary>All the groups' rows together.</summary>
    public int[] InTimeOrder(DepartureTable table)
    {
        int[] rows = [.. Parts.SelectMany(part => part.Rows).Order()];
        TimeOrder.Sort(rows, table);
        return rows;
    }

    private void InShares(Action<ArraySegment<GroupRows>> work)
    {
        int threads = Count < WorthAThread ? 1 : Environment.ProcessorCount;
        int size = Math.Clamp(Parts.Length / threads, 1, MostGroupsInAShare);
        Parallelism.For((Parts.Length + size - 1) / size, threads, share =>
        {
            Pulse.Beat();
            int first = share * size;
            work(new(Parts, first, Math.Min(size, Parts.Length - first)));
        });
    }
}
