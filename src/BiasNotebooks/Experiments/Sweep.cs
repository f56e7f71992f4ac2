namespace BiasNotebooks.Experiments;

/// <summary>Keeps finished results, so that a sweep that is run again computes only what is missing. Several threads call it at once.</summary>
public interface IResultStore
{
    /// <summary>The realisations stored under a key, or null.</summary>
    IReadOnlyList<TwinRun>? Load(string key);

    /// <summary>Stores the realisations of one experiment, whole or not at all.</summary>
    void Save(string key, IReadOnlyList<TwinRun> runs);
}

/// <summary>Runs many experiments on all cores. A point that diverges is marked in its result, and the others go on.</summary>
public static class Sweep
{
    /// <summary>Runs the experiment made for each of some settings, and returns the results by setting, in the order given.</summary>
    public static IReadOnlyDictionary<TSetting, TwinResult> Over<TSetting>(IEnumerable<TSetting> settings, Func<TSetting, TwinExperiment> experiment, RunOptions? options = null)
        where TSetting : notnull
    {
        TSetting[] points = [.. settings.Distinct()];
        return new OrderedDictionary<TSetting, TwinResult>(points.Zip(Run(points.Select(experiment), options), KeyValuePair.Create));
    }

    /// <summary>Runs experiments, and returns their results in the same order.</summary>
    public static IReadOnlyList<TwinResult> Run(IEnumerable<TwinExperiment> experiments, RunOptions? options = null)
    {
        options ??= RunOptions.Ambient();
        Point[] points = [.. experiments.Select(experiment => new Point(experiment, options.Store))];
        var jobs = points.Where(point => !point.Finished).SelectMany(point => Enumerable.Range(0, point.Experiment.Realisations).Select(r => (Point: point, Realisation: r))).ToArray();
        var meter = new ProgressMeter(jobs.Sum(job => (long)job.Point.Experiment.Cycles), options);

        // The last few jobs would leave cores idle, so a method may use those for its own work.
        int whole = jobs.Length - (jobs.Length % options.Threads);
        Parallelism.For(jobs.Length, options.Threads, j => jobs[j].Point.Run(jobs[j].Realisation, j < whole ? 1 : options.Threads / (jobs.Length - whole), meter.Tick));
        options.Progress?.Report(1);
        return [.. points.Select(point => point.Result)];
    }

    private sealed class Point
    {
        private readonly IResultStore? _store;
        private readonly string? _key;
        private readonly TwinRun[] _runs;
        private int _missing;

        public Point(TwinExperiment experiment, IResultStore? store)
        {
            experiment.Validate();
            experiment.Method.Start(TwinLoop.Setup(experiment, 0, 1));
            (Experiment, _store, _key) = (experiment, store, store is null ? null : Fingerprint.Of(experiment));
            IReadOnlyList<TwinRun>? stored = _key is null ? null : store?.Load(_key);
            (_runs, _missing) = stored is null ? (new TwinRun[experiment.Realisations], experiment.Realisations) : (stored.ToArray(), 0);
        }

        public TwinExperiment Experiment { get; }

        public bool Finished => _missing == 0;

        public TwinResult Result => new(_runs, Experiment.SpinUpCycles);

        public void Run(int realisation, int threads, Action afterCycle)
        {
            _runs[realisation] = TwinLoop.Run(Experiment, realisation, threads, afterCycle);
            if (Interlocked.Decrement(ref _missing) == 0 && _key is not null)
            {
                _store?.Save(_key, _runs);
            }
        }
    }

    private sealed class ProgressMeter(long total, RunOptions options)
    {
        private long _done;

        public void Tick()
        {
            Pulse.Beat();
            options.Cancellation.ThrowIfCancellationRequested();
            long done = Interlocked.Increment(ref _done);
            if (done < total && done % ((total / 500) + 1) == 0)
            {
                options.Progress?.Report((double)done / total);
            }
        }
    }
}
