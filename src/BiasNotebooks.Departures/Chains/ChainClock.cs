using static System.FormattableString;

namespace BiasNotebooks.Correction;

/// <summary>Keeps a chain's present where its rows are, though some be misdated or have no dates at all.</summary>
internal static class ChainClock
{
    // No archive that is still being added to has so long a gap. It is just short of a mistyped year.
    private static readonly TimeSpan MostOfAYear = TimeSpan.FromDays(300);

    /// <summary>Rows without times are the window after the chain's last.</summary>
    public static DepartureTable Dated(DepartureTable table, DepartureCorrection settings, CorrectionState? chain)
    {
        if (chain is null || table.Count == 0)
        {
            return table;
        }

        bool isUndated = chain.Progress.History.IsUndated || chain.LastTime == DateTime.UnixEpoch;
        bool gainsDates = isUndated && !table.IsUndated && chain.LastTime.Year < 1975 && table.Times[0].Year >= 1975;
        if (table.HasNoTimes ? !isUndated : gainsDates)
        {
            string which = isUndated ? "no dates, but these have" : "dates, but these have none";
            throw Require.Error(
                $"{chain.Name} was made from rows with {which}. Name their column with --column time=NAME.");
        }

        return table.HasNoTimes ? table.At(chain.LastTime + settings.Window) : table;
    }

    /// <summary>
    /// Sets aside the last rows if they lie far beyond all the others, as with a mistyped year, and are few or are
    /// dated in the future. Any others are taken at their word, and <see cref="Rewound"/> mends the chain if need be.
    /// </summary>
    public static int[] WithoutStrays(
        int[] order, DepartureTable table, DepartureCorrection settings, Progress? earlier, TableNotes notes)
    {
        const int Stride = 256;
        int mostStrays = Math.Min(Math.Max(10, order.Length / 100), (order.Length - 1) / 4);
        double leastGap = Math.Max(10, 20 * settings.Window.TotalDays);
        DateTime today = DateTime.UtcNow;
        DateTime reached = earlier?.LastTime ?? default;
        double widestGap = 0;
        for (int i = 1; i < order.Length; i++)
        {
            DateTime before = table.Times[order[i - 1]], time = table.Times[order[i]];
            if (i + Stride < order.Length && (table.Times[order[i + Stride]] - before).TotalDays <= leastGap / 10)
            {
                // No gap among these rows is wide enough to matter.
                i += Stride;
                continue;
            }

            double gap = (time - before).TotalDays;
            bool isFar = gap > Math.Max(leastGap, 10 * widestGap) && (time - reached).TotalDays > leastGap;
            bool isYetToCome = before <= today && time - today > TimeSpan.FromDays(leastGap) && !table.IsUndated;
            if (isFar && (order.Length - i <= mostStrays || isYetToCome))
            {
                string others = order.Length - i > 1 ? Invariant($", with {order.Length - i - 1} later rows") : "";
                notes.Skip("dated far beyond the other rows", order.Length - i);
                notes.Warn(
                    Invariant($"{table.Locate(order[i])} is dated {time:u}, {gap:F0} days after the rows before it. ")
                    + $"It was set aside{others}. If the date is right, give such rows to a resumed run.");
                return order[..i];
            }

            widestGap = Math.Max(widestGap, gap);
        }

        return order;
    }

    /// <summary>
    /// Takes a chain back to a gap in its history, if the new rows go on from there and little lies beyond it. What
    /// does was misdated. Its rows stay in the sums, as if they had come just before.
    /// </summary>
    public static CorrectionState? Rewound(
        CorrectionState? chain, DepartureTable table, DepartureCorrection settings, TableNotes notes)
    {
        if (chain is null
            || table.Count == 0
            || table.HasNoTimes
            || WindowToResumeAt(chain.Progress, table, settings) is not { } last)
        {
            return chain;
        }

        Progress progress = chain.Progress;
        notes.Warn(
            Invariant($"{chain.Name} had run ahead to {progress.LastTime:u}, on rows that seem misdated. ")
            + "It goes on from these rows, and those are dropped from its history.");
        var (places, blocks) = new CoefficientSums(progress.Groups, progress.Blocks).Snapshot();
        foreach (GroupPlace place in places)
        {
            place.Window = Math.Min(place.Window, last);
            place.JumpWindow = Math.Min(place.JumpWindow, last);
            place.BreakWindow = Math.Min(place.BreakWindow, last);
        }
        Array.ForEach(blocks, block => block.Window = Math.Min(block.Window, last));
        ChainHistory history = progress.History.Copy();
        history.Rewind(last);

        DateTime end = settings.StartOf(last + 1);
        CoefficientEstimate Moved(CoefficientEstimate estimate) =>
            estimate.Window < end ? estimate : estimate with { Window = settings.StartOf(last) };
        var recent = new RecentRows
        {
            From = progress.Recent.From < end ? progress.Recent.From : end,
            Windows = Array.FindAll(progress.Recent.Windows, each => each.Window <= last),
            Version2Until = progress.Recent.Version2Until,
        };
        var rewound = new Progress(
            progress.Settings, end.AddTicks(-1), [], places, blocks, [], Array.ConvertAll(progress.Coefficients, Moved))
        {
            Screens = progress.Screens,
            Ranges = progress.Ranges,
            Start = progress.Start,
            Recent = recent,
            History = history,
        };
        return new(rewound) { Name = chain.Name };
    }

    private static long? WindowToResumeAt(Progress chain, DepartureTable table, DepartureCorrection settings)
    {
        const int FewWindows = 8;
        IEnumerable<int> sample = Enumerable.Range(0, 101).Select(k => (int)((table.Count - 1L) * k / 100));
        long now = settings.WindowOf(sample.Select(row => table.Times[row]).Order().ElementAt(50));
        long head = settings.WindowOf(chain.LastTime);
        if (now >= head || !chain.History.Groups.Any(group => table.GroupNames.Contains(group.Name)))
        {
            return null;
        }

        long[] seen =
        [
            .. chain.History.Groups.SelectMany(group => group.WindowsSeen()).Append(head).Distinct().Order(),
        ];
        long[] behind = Array.FindAll(seen, window => window <= now), ahead = seen[behind.Length..];
        long usualGap = seen.Zip(seen.Skip(1), (one, next) => next - one)
            .Order()
            .DefaultIfEmpty(1)
            .ElementAt(Math.Max(0, seen.Length - 2) / 2);
        long gap = ahead[0] - now;
        bool isVast = gap * settings.Window > MostOfAYear;
        if (behind is not [.., var last])
        {
            long first = settings.WindowOf(Enumerable.Range(0, table.Count).Min(row => table.Times[row]));
            return isVast && ahead.Length <= FewWindows ? first - 1 : null;
        }

        bool goesOn = now - last < gap;
        bool isIsolated = gap > usualGap * Math.Max(10, 4 * ahead.Length) && (isVast || ahead.Length <= FewWindows);
        return goesOn && isIsolated ? last : null;
    }
}
