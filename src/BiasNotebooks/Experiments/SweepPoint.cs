namespace BiasNotebooks.Experiments;

/// <summary>One experiment of a sweep: what is stored of it, and the running of the rest.</summary>
internal sealed class SweepPoint
{
    private readonly TwinExperiment _experiment;
    private readonly RunOptions _options;
    private readonly string? _key;
    private readonly ICheckpointStore? _ownCheckpoints;
    private readonly Checkpointer? _checkpointer;
    private readonly TwinRun?[] _runs;
    private int _missing;

    public SweepPoint(TwinExperiment experiment, RunOptions options)
    {
        (_experiment, _options) = (experiment, options);

        // Starting the method checks its settings, before any point is run.
        experiment.Method.Start(TwinLoop.Setup(experiment, 0, 1));
        _key = options is { Store: null, Checkpoints: null } ? null : Fingerprint.Of(experiment);
        IReadOnlyList<TwinRun>? stored = _key is null ? null : options.Store?.Load(_key);
        _runs = stored?.ToArray() ?? new TwinRun?[experiment.Realisations];
        _missing = stored is null ? experiment.Realisations : 0;

        _ownCheckpoints = options.Checkpoints is null ? (options.Store as IHasCheckpoints)?.Checkpoints() : null;
        if (stored is null && _key is not null && (options.Checkpoints ?? _ownCheckpoints) is { } checkpoints)
        {
            _checkpointer = new Checkpointer(checkpoints, _key, experiment.Realisations);
        }
    }

    public IEnumerable<int> Unfinished => Enumerable.Range(0, _missing);

    public TwinResult Result => new(_runs!, _experiment.SpinUpCycles);

    public int CyclesLeft(int realisation) => _checkpointer?[realisation] switch
    {
        null => _experiment.Cycles,
        { HasEnded: true } => 0,
        var progress => _experiment.Cycles - progress.Run.Cycles.Count,
    };

    /// <summary>Runs one realisation, or what is left of it. The last to finish stores the whole result.</summary>
    public void Run(int realisation, int threads, Action tick)
    {
        RunProgress? earlier = _checkpointer?[realisation];
        _runs[realisation] = earlier is { HasEnded: true } ? earlier.Run : RunOn(realisation, threads, earlier, tick);
        if (Interlocked.Decrement(ref _missing) == 0 && _key is not null)
        {
            _options.Store?.Save(_key, _runs!);
            _ownCheckpoints?.Clear();
        }
    }

    private TwinRun RunOn(int realisation, int threads, RunProgress? earlier, Action tick)
    {
        var loop = new TwinLoop(_experiment, realisation, threads, earlier);
        TwinRun run = loop.Run(afterCycle: () =>
        {
            bool isStopping = _options.Cancellation.IsCancellationRequested;
            _checkpointer?.AfterCycle(realisation, loop, isStopping);
            if (isStopping)
            {
                throw new OperationCanceledException(_options.Cancellation);
            }

            Pulse.Beat();
            tick();
        });
        _checkpointer?.AfterRun(realisation, run);
        return run;
    }
}
