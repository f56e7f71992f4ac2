namespace BiasNotebooks.Correction;

/// <summary>Keeps a chain's history up to date during a run.</summary>
internal sealed class ChainMonitor
{
    private readonly DepartureCorrection _settings;
    private readonly CorrectedGroups _groups;
    private readonly Dictionary<string, GroupHistory> _named;

    public ChainMonitor(DepartureCorrection settings, CorrectedGroups groups, ChainHistory history)
    {
        _settings = settings;
        _groups = groups;
        History = history;
        _named = history.Groups.ToDictionary(group => group.Name);
        DepartureTable table = groups.Table;
        if (table.Count > 0)
        {
            history.IsUndated = table.IsUndated;
            history.IsOnEarth = table.IsOnEarth;
            history.HasSystem |= groups.HasSystem;
        }
    }

    public ChainHistory History { get; }

    /// <summary>
    /// Moves the chain's present on, by the run's windows or by those of its rejected rows. A group is silent up to then.
    /// </summary>
    /// <param name="lastUsable">The last window that has usable rows, if any has.</param>
    public void Advance(long? lastUsable)
    {
        DepartureTable table = _groups.Table;
        long before = Math.Max(History.LastWindow, History.LastOffered), reached = Math.Max(before, lastUsable ?? -1);

        // A rejected row's date may be as wrong as its value, so none may leap far ahead.
        long leap = (long)Math.Max(20, TimeSpan.FromDays(10) / _settings.Window);
        foreach (long window in Cycle.RejectedTimes(table).Select(_settings.WindowOf).Order())
        {
            reached = window > reached && window - reached <= leap + History.EmptyWindows ? window : reached;
        }

        if (reached > before)
        {
            long inADay = table.HasNoTimes ? 1 : Math.Max(1, (long)(TimeSpan.FromDays(1) / _settings.Window));
            long span = before < 0 && table.Count > 0
                ? reached + 1 - _settings.WindowOf(table.Times[0])
                : reached - before - History.EmptyWindows;
            History.WindowsInARun = span > 0 ? Math.Min(span, inADay) : History.WindowsInARun;
            History.EmptyWindows = 0;
            History.LastOffered = reached;
        }
        else if (table.Count == 0 && (table.HasNoTimes || table.RejectedTimes.Count == 0))
        {
            History.EmptyWindows += History.WindowsInARun;
        }
    }

    /// <summary>Looks for stuck instruments among a window's rows, before any is screened out.</summary>
    public void SeeValues(WindowRows window)
    {
        DepartureTable table = _groups.Table;
        bool isRadiance = table.Meaning.Radiances is not null;
        window.Of(group => group.History is not null).ForEachPiece((group, rows) =>
        {
            GroupHistory history = group.History!;
            foreach (int row in rows)
            {
                double observation = table.Observations[row];
                if (!double.IsNaN(observation) && history.Sameness.See(observation, window.Window, isRadiance) is { } ended)
                {
                    history.KeepEnded(ended);
                }
            }
        });
    }

    /// <summary>
    /// Opens a window for the groups that have rows in it, and takes those in by what was known before the estimator
    /// saw them.
    /// </summary>
    public void Observe(WindowRows window, bool isLast)
    {
        Begin(window);
        foreach (var (group, rows) in isLast ? window.Parts : [])
        {
            group.Monitor!.ExpectLast(rows.Count);
        }

        window.ForEachPiece((group, rows) => group.Monitor!.Add(rows, group.Monitor.Known));
        End(window);
    }

    /// <summary>The same, where the caller gives each piece to its group's monitor.</summary>
    public void Observe(WindowRows window, Action<CorrectedGroup, ReadOnlySpan<int>> add)
    {
        Begin(window);
        window.ForEachPiece(add);
        End(window);
    }

    /// <summary>Takes in a group's analysis.</summary>
    public void Note(CorrectedGroup group, GroupFit fit, IReadOnlyList<CoefficientEstimate> estimates)
    {
        GroupHistory history = HistoryOf(group.Name, fit.Window);
        history.Note(fit);
        history.Details?.Note(GroupDetails.Typical, fit.Window, fit.TypicalBias, fit.TypicalBiasSd);
        foreach (CoefficientEstimate slope in estimates.Skip(1))
        {
            history.Details?.Note(slope.Predictor, fit.Window, slope.Value, slope.Sd);
        }
    }

    /// <summary>Notes each group's role as the run leaves it, and drops what is too old.</summary>
    public void Finish()
    {
        foreach (CorrectedGroup group in _groups.All.Where(group => group.Monitor is not null))
        {
            group.Monitor!.History.Role = group.Role;
        }

        History.Trim();
    }

    private static bool IsArriving(GroupHistory history) =>
        history is { Windows: [], Open: not null, Watch.Changes: [{ Kind: AlertKind.New }] };

    private static void End(WindowRows window)
    {
        foreach (var (group, _) in window.Parts)
        {
            group.Monitor!.End();
            if (group.Monitor.History is var arrived && IsArriving(arrived))
            {
                arrived.Watch.Changes[0] = arrived.Watch.Changes[0] with { Size = arrived.Open!.Value.Count };
            }
        }
    }

    private void Begin(WindowRows window)
    {
        if (window.Parts is not [] && window.Window > History.LastWindow)
        {
            History.WindowCount++;
            History.LastWindow = window.Window;
        }

        foreach (var (group, _) in window.Parts)
        {
            group.Monitor ??= new(group, group.History = HistoryOf(group.Name, window.Window), _groups);
            group.Monitor.Begin(window.Window, group.Monitor.History.KnownFor(window.Window));
        }
    }

    private GroupHistory HistoryOf(string name, long window)
    {
        if (!_named.TryGetValue(name, out GroupHistory? history))
        {
            history = _named[name] = new(name)
            {
                Details = History.Groups.Count < ChainHistory.MostDetailed ? new(window) : null,
            };
            History.Groups.Add(history);

            // Instruments that report once a day have all appeared by the end of the first.
            double daysBefore = (History.WindowCount - 1) * _settings.Window.TotalDays;
            history.Watch.Keep(daysBefore >= 1 ? new(AlertKind.New, window, window, 0, window) : null);
        }

        return history;
    }
}
