namespace BiasNotebooks.Correction;

/// <summary>As many of each group's rows as a choice needs.</summary>
internal static class RowSample
{
    private const int MostRows = 12_000, LeastRows = 1500, MostInAll = 1_000_000;

    /// <summary>The rows are in order of time. A hash picks them, since every nth may be at one scan position.</summary>
    public static (string Name, int[] Rows)[] Of(DepartureTable table)
    {
        int wanted = Math.Clamp(MostInAll / Math.Max(1, table.GroupNames.Count), LeastRows, MostRows);
        var counts = new int[table.GroupNames.Count];
        for (int row = 0; row < table.Count; row++)
        {
            counts[table.Groups[row]]++;
        }

        ulong[] strides = Array.ConvertAll(counts, count => (ulong)(1 + ((count - 1) / wanted)));
        var positions = new ulong[counts.Length];
        List<int> picked = [];
        for (int row = 0; row < table.Count; row++)
        {
            int group = table.Groups[row];
            if (Fingerprints.Mix(positions[group]++) % strides[group] == 0)
            {
                picked.Add(row);
            }
        }

        int[] sample = [.. picked];
        TimeOrder.Sort(sample, table);
        return [.. table.GroupNames.Zip(table.ByGroup(sample)).Where(each => each.Second is not [])];
    }
}
