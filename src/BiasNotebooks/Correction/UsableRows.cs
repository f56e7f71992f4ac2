namespace BiasNotebooks.Correction;

/// <summary>Chooses the rows that a run can use, in order of time, and counts the others by reason.</summary>
internal static class UsableRows
{
    private const string Counted = "not later than the run being resumed";

    public static int[] Of(DepartureTable table, DepartureCorrection settings, CorrectedGroups groups, Progress? earlier, TableNotes notes)
    {
        HashSet<int> repeats = earlier is null ? [] : Repeats(table, earlier);
        string[] missing = [.. table.PredictorColumns.Select(column => $"no value of the predictor {column}")];
        bool usesNeighbours = settings.UsesNeighbours;
        var rows = new int[table.Count];
        var times = new long[table.Count];
        int count = 0;
        bool sorted = true;
        for (int i = 0; i < table.Count; i++)
        {
            CorrectedGroup group = groups.Of(i);
            var (time, sd) = (table.Times[i], table.ErrorSds[i]);
            string? reason = earlier is not null && (time < earlier.LastTime || repeats.Contains(i)) ? Counted
                : groups.IsWeighted && !(sd > 0 && double.IsNormal(sd * sd)) && (usesNeighbours || !group.IsAnchor) ? "no positive error sd"
                : usesNeighbours && !table[i].IsLocated ? "no location"
                : group.MissingColumn(i) is >= 0 and var column ? missing[column] : null;
            if (reason is not null)
            {
                notes.Skip(reason);
                continue;
            }

            sorted &= count == 0 || times[count - 1] <= time.Ticks;
            (rows[count], times[count]) = (i, time.Ticks);
            count++;
        }

        if (!sorted)
        {
            // Rows of one time keep their order, so that sums are taken in the same order however a run is split.
            Array.Sort(times, rows, 0, count);
            for (int start = 0, end = 1; end <= count; end++)
            {
                if (end == count || times[end] != times[start])
                {
                    rows.AsSpan(start..end).Sort();
                    start = end;
                }
            }
        }

        return count == rows.Length ? rows : rows[..count];
    }

    /// <summary>A hash of what a row says (FNV-1a), the same on every machine.</summary>
    public static uint Fingerprint(DepartureTable table, int index)
    {
        Departure row = table[index];
        ulong hash = 14695981039346656037;
        foreach (char letter in row.Group)
        {
            hash = (hash ^ letter) * 1099511628211;
        }

        foreach (double value in (ReadOnlySpan<double>)[row.Value, row.Observation, row.Location.X, row.Location.Y, row.Location.Z, .. table.Predictors(index)])
        {
            ulong bits = double.IsNaN(value) ? 1 : BitConverter.DoubleToUInt64Bits(value);
            for (int shift = 0; shift < 64; shift += 8)
            {
                hash = (hash ^ ((bits >> shift) & 255)) * 1099511628211;
            }
        }

        return (uint)(hash ^ (hash >> 32));
    }

    /// <summary>The rows at the earlier run's very last time that it has counted.</summary>
    private static HashSet<int> Repeats(DepartureTable table, Progress earlier)
    {
        var left = earlier.LastRows.CountBy(print => print).ToDictionary();
        HashSet<int> repeats = [];
        int atLastTime = 0;
        for (int i = 0; i < table.Count; i++)
        {
            if (table.Times[i] == earlier.LastTime)
            {
                atLastTime++;
                uint print = Fingerprint(table, i);
                if (left.GetValueOrDefault(print) > 0)
                {
                    left[print]--;
                    repeats.Add(i);
                }
            }
        }

        // Rounded values agree by chance now and then. Data that are given again agree for the most part.
        return 2 * repeats.Count > Math.Min(atLastTime, earlier.LastRows.Length) ? repeats : [];
    }
}
