namespace BiasNotebooks.Correction;

/// <summary>Puts a table's rows in order of time.</summary>
internal static class TimeOrder
{
    private const int WorthAThread = 20_000;

    /// <summary>
    /// Rows of one time keep their order, so that sums are taken in the same order however a run is split.
    /// </summary>
    public static void Sort(int[] rows, DepartureTable table)
    {
        int inOrder = 1;
        while (inOrder < rows.Length && table.Times[rows[inOrder - 1]] <= table.Times[rows[inOrder]])
        {
            inOrder++;
        }

        if (inOrder >= rows.Length)
        {
            return;
        }

        long[] times = Array.ConvertAll(rows, row => table.Times[row].Ticks);
        int early = rows.Length < WorthAThread ? rows.Length : EarlyToFront(times, rows);
        Range[] parts = early == rows.Length ? [Range.All] : [Range.EndAt(early), Range.StartAt(early)];
        void SortPart(int part) => times.AsSpan(parts[part]).Sort(rows.AsSpan(parts[part]));
        Parallelism.For(parts.Length, Environment.ProcessorCount, SortPart);

        // That sort is not stable, so each run of equal times is put back in the order of the table.
        for (int start = 0, end = 1; end <= rows.Length; end++)
        {
            if (end == rows.Length || times[end] != times[start])
            {
                rows.AsSpan(start..end).Sort();
                start = end;
            }
        }
    }

    /// <summary>Moves about the earlier half of the rows to the front, so that two cores can sort a half each.</summary>
    /// <returns>The number that it moved.</returns>
    private static int EarlyToFront(long[] times, int[] rows)
    {
        long[] sample = [.. Enumerable.Range(0, 1000).Select(k => times[k * (times.Length / 1000)])];
        Array.Sort(sample);
        long middle = sample[sample.Length / 2];
        int front = 0;
        for (int i = 0; i < times.Length; i++)
        {
            bool isEarly = times[i] < middle;
            (times[i], times[front]) = (times[front], times[i]);
            (rows[i], rows[front]) = (rows[front], rows[i]);
            front += isEarly ? 1 : 0;
        }

        return front;
    }
}
