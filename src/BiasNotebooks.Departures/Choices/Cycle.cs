namespace BiasNotebooks.Correction;

/// <summary>Fits the windows to a system's files of radiances, each of which holds one cycle.</summary>
internal static class Cycle
{
    /// <summary>How far a row at the very end of its file's window is moved back, so that it stays in it.</summary>
    public static readonly TimeSpan Instant = TimeSpan.FromTicks(1);

    /// <summary>The offset that cuts the files least. Most centres put the middle of a window at midnight.</summary>
    public static TimeSpan OffsetOf(DepartureTable table, DepartureCorrection settings)
    {
        var (_, last) = Spans(table);
        HashSet<(int File, long HalfHour)> seen = [];
        foreach (var (file, time) in TimesOf(table))
        {
            seen.Add((file, (time == last[file] ? time - Instant : time).Ticks / TimeSpan.TicksPerMinute / 30));
        }

        int Pieces(TimeSpan offset)
        {
            DepartureCorrection trial = settings with { WindowOffset = offset };
            return seen.DistinctBy(each => (each.File, trial.WindowOf(new(each.HalfHour * 30 * TimeSpan.TicksPerMinute))))
                .Count();
        }

        IEnumerable<TimeSpan> hours =
            Enumerable.Range(0, (int)settings.Window.TotalHours).Select(hour => TimeSpan.FromHours(hour));
        return hours.Prepend(settings.Window / 2).MinBy(Pieces);
    }

    /// <summary>A cycle's file may hold both ends of its window. The rows at the far end belong with the rest.</summary>
    public static void CloseFiles(DepartureTable table, DepartureCorrection settings)
    {
        if (!table.Files.Any(file => file.System.Radiances is not null))
        {
            return;
        }

        var (first, last) = Spans(table);
        bool IsClosing(int file) => table.Files[file].System.Radiances is not null
            && first[file] < last[file]
            && last[file] == settings.StartOf(settings.WindowOf(first[file]) + 1);
        bool[] isClosing = [.. Enumerable.Range(0, last.Length).Select(IsClosing)];
        if (isClosing.Contains(true))
        {
            Column<DateTime> times = table.Times;
            bool IsAtTheEnd(int row) => isClosing[table.FileOf(row)] && times[row] == last[table.FileOf(row)];
            table.SetTimes(row => IsAtTheEnd(row) ? times[row] - Instant : times[row]);
        }
    }

    /// <summary>The times of the rejected rows. A radiance on the edge of a window may close a cycle, and so opens none.</summary>
    public static IEnumerable<DateTime> RejectedTimes(DepartureTable table) =>
        table.Meaning.Radiances is null
            ? table.RejectedTimes
            : table.RejectedTimes.Where(time => time > DateTime.MinValue).Select(time => time - Instant);

    /// <summary>A row's time as its file gave it.</summary>
    public static DateTime AsRead(DepartureTable table, int row)
    {
        DateTime time = table.Times[row];
        bool isMoved = table.Meaning.Radiances is not null && (time.Ticks + Instant.Ticks) % TimeSpan.TicksPerSecond == 0;
        return isMoved ? time + Instant : time;
    }

    private static (DateTime[] First, DateTime[] Last) Spans(DepartureTable table)
    {
        DateTime[] first = [.. table.Files.Select(_ => DateTime.MaxValue)], last = new DateTime[first.Length];
        foreach (var (file, time) in TimesOf(table))
        {
            first[file] = time < first[file] ? time : first[file];
            last[file] = time > last[file] ? time : last[file];
        }

        return (first, last);
    }

    /// <summary>Each file's times, without those that repeat the row before, as a place's channels do.</summary>
    private static IEnumerable<(int File, DateTime Time)> TimesOf(DepartureTable table)
    {
        for (int row = 0; row < table.Count; row = NextChange(table, row))
        {
            yield return (table.FileOf(row), table.Times[row]);
        }
    }

    private static int NextChange(DepartureTable table, int row)
    {
        var (times, time, file) = (table.Times, table.Times[row], table.FileOf(row));
        bool hasOneFile = table.Files.Count <= 1;
        int next = row + 1;
        while (next < times.Count && times[next] == time && (hasOneFile || table.FileOf(next) == file))
        {
            next++;
        }

        return next;
    }
}
