namespace BiasNotebooks.Correction;

/// <summary>Corrects departures with the coefficients of an earlier run, and learns nothing.</summary>
internal static class StoredCorrection
{
    public static CorrectionResult Apply(DepartureCorrection given, DepartureTable table, CorrectionState stored)
    {
        Progress progress = stored.Progress;
        DepartureCorrection settings = stored.Settings with
        {
            Window = given.Window,
            WindowOffset = given.WindowOffset,
            Screen = given.Screen,
            Predictors = given.Predictors.Count > 0 ? given.Predictors : stored.Predictors,
            Anchors = given.Anchors.Count > 0 ? given.Anchors : stored.Settings.Anchors,
            BackgroundError = null,
            Matchups = null,
            Huber = null,
        };
        RunSettings.CheckApplied(settings, table, stored);
        settings = settings with { Predictors = stored.Predictors };
        TableNotes notes = table.Notes.Copy();
        var groups = new CorrectedGroups(settings, table) { AreStored = true };
        Dictionary<string, GroupHistory> histories = progress.History.Groups.ToDictionary(history => history.Name);
        foreach (CorrectedGroup group in groups.All.Where(group => !group.IsAnchor))
        {
            group.Coefficients = histories.GetValueOrDefault(group.Name)?.Latest?.Coefficients ?? [];
            group.IsUnknown = group.Coefficients is [];
            group.ModelBiasShare = double.NaN;
        }

        if (groups.All.Where(group => group.IsUnknown).Select(group => group.Name).ToArray() is { Length: > 0 } unknown)
        {
            notes.Warn($"{stored.Name} has no coefficients for {GroupList.Of(unknown)}, whose rows were skipped.");
        }

        int[] order = UsableRows.Of(table, settings, groups, repeats: [], notes);
        RunRows rows = new PredictorRanges(groups, progress.Ranges).Within(new(order, groups, settings), notes);
        if (rows.Windows is [])
        {
            throw UsableRows.NoneError(table, notes);
        }

        double[] corrections = [.. Enumerable.Repeat(double.NaN, table.Count)];
        void Correct(CorrectedGroup group, ReadOnlySpan<int> piece)
        {
            double[] coefficients = group.IsAnchor ? [0] : group.Coefficients;
            group.Store(piece, coefficients, corrections);

            // Only a row from after the stored run is sure to be new to the coefficients.
            int seen = 0;
            while (seen < piece.Length && table.Times[piece[seen]] <= progress.LastTime)
            {
                seen++;
            }

            group.Monitor!.Add(piece[..seen], coefficients: null);
            group.Monitor.Add(piece[seen..], coefficients);
        }

        var screen = new GrossErrorScreen(settings, groups, progress.Screens, rows.ByGroup);
        var monitor = new ChainMonitor(settings, groups, new ChainHistory());
        foreach (WindowRows offered in rows.ByWindow())
        {
            monitor.Observe(screen.Pass(offered, group => group.Coefficients, notes), Correct);
        }

        monitor.Finish();
        foreach (GroupHistory history in monitor.History.Groups.Where(history => histories.ContainsKey(history.Name)))
        {
            history.Latest = histories[history.Name].Latest;
            history.Role = histories[history.Name].Role;
            history.Fading = histories[history.Name].Fading;
        }

        return new CorrectionResult(settings, groups, corrections, [], notes, stored, monitor.History);
    }
}
