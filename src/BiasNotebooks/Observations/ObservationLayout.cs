namespace BiasNotebooks.Observations;

/// <summary>The observations from <paramref name="First"/> up to <paramref name="End"/>, made at one time.</summary>
internal readonly record struct ObservationTime(int First, int End, int Lag);

/// <summary>
/// All of an <see cref="ObservationSet"/> but its values. Stations that stay where they are keep one layout from cycle
/// to cycle, so that H, R and P are worked out once.
/// </summary>
internal sealed class ObservationLayout
{
    private readonly int _lastVariable;
    private BiasOperator? _blind, _fixedBias;

    /// <summary>Takes observations that are already in the order of time.</summary>
    public ObservationLayout(ObservingNetwork network, Observation[] observations)
    {
        Network = network;
        Observations = observations;
        Groups = new ObservationGroup[observations.Length];
        Stencils = network.Groups.All(group => group.Operator is null) ? new SparseRows(observations.Length) : null;
        List<ObservationTime> times = [];
        for (int i = 0, first = 0; i < observations.Length; i++)
        {
            var (group, site, _) = observations[i];
            Groups[i] = network.Groups[group];
            Stencils?.AddRow(site.Stencil.Indices, site.Stencil.Weights);
            _lastVariable = Math.Max(_lastVariable, site.Stencil.LastIndex);
            if (site.Lag > 0 && (i + 1 == observations.Length || observations[i + 1].Site.Lag != site.Lag))
            {
                times.Add(new(first, i + 1, site.Lag));
                first = i + 1;
            }
        }

        Times = [.. times, new(times.LastOrDefault().End, observations.Length, Lag: 0)];
        Members = [.. network.Groups.Select((_, group) => PositionsOf(group))];
        bool isChecked = network.Groups.Any(group => double.IsFinite(group.BackgroundCheck));
        NoneRejected = isChecked ? null : new bool[observations.Length];
    }

    public ObservingNetwork Network { get; }

    /// <summary>The observations, whose values mean nothing here.</summary>
    public Observation[] Observations { get; }

    /// <summary>Each observation's group.</summary>
    public ObservationGroup[] Groups { get; }

    /// <summary>Each group's observations.</summary>
    public int[][] Members { get; }

    /// <summary>The times, earliest first. The last is the end of the window, even if nothing is observed then.</summary>
    public ObservationTime[] Times { get; }

    /// <summary>H, unless a group has an operator of its own.</summary>
    public SparseRows? Stencils { get; }

    /// <summary>What every background check finds, if no group has one. It is shared, and must not be changed.</summary>
    public bool[]? NoneRejected { get; }

    /// <summary>R with no observation left out, once it has been asked for.</summary>
    public ObservationErrors? Errors { get; set; }

    /// <summary>The <see cref="Stencils"/>, unless one reaches beyond a state of some size.</summary>
    public SparseRows? StencilsWithin(int size) => _lastVariable < size ? Stencils : null;

    /// <summary>Writes h(x) for the observations of one time, to their places among all the equivalents.</summary>
    public void Observe(ObservationTime time, ReadOnlySpan<double> state, Span<double> equivalents)
    {
        if (StencilsWithin(state.Length) is { } stencils)
        {
            equivalents[time.First..time.End].Clear();
            stencils.MultiplyAdd(state, equivalents, time.First, time.End);
            return;
        }

        for (int i = time.First; i < time.End; i++)
        {
            equivalents[i] = Groups[i].Observe(Observations[i].Site, state);
        }
    }

    /// <summary>The bias correction. It has all its rows already, unless a predictor depends on the state.</summary>
    public BiasOperator Bias(bool correctBias)
    {
        if (!correctBias)
        {
            return _blind ??= new BiasOperator(this, correctBias).AddUpTo(Groups.Length, []);
        }

        return Network.PredictorsUseState
            ? new BiasOperator(this, correctBias)
            : _fixedBias ??= new BiasOperator(this, correctBias).AddUpTo(Groups.Length, []);
    }

    private int[] PositionsOf(int group) =>
        [.. Enumerable.Range(0, Groups.Length).Where(i => Observations[i].Group == group)];
}
