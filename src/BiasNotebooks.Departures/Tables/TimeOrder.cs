namespace BiasNotebooks.Correction;

/// <summary>Puts a table's rows in order of time.</summary>
internal static class TimeOrder
{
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
        Array.Sort(times, rows);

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
}
