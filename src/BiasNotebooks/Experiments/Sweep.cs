namespace BiasNotebooks.Experiments;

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
        TwinExperiment[] points = [.. experiments];
        foreach (TwinExperiment point in points)
        {
            point.Validate();
            point.Method.Start(TwinLoop.Setup(point, 0, 1));
        }

        var jobs = points.SelectMany((point, p) => Enumerable.Range(0, point.Realisations).Select(r => (Point: p, Realisation: r))).ToArray();
        TwinRun[][] runs = [.. points.Select(point => new TwinRun[point.Realisations])];
        var meter = new ProgressMeter(points.Sum(point => (long)point.Cycles * point.Realisations), options);

        // The last few jobs would leave cores idle, so a method may use those for its own work.
        int whole = jobs.Length - (jobs.Length % options.Threads);
        Parallelism.For(jobs.Length, options.Threads, j =>
        {
            var (p, r) = jobs[j];
            runs[p][r] = TwinLoop.Run(points[p], r, j < whole ? 1 : options.Threads / (jobs.Length - whole), meter.Tick);
        });
        options.Progress?.Report(1);
        return [.. points.Zip(runs, (point, run) => new TwinResult(run, point.SpinUpCycles))];
    }

    private sealed class ProgressMeter(long total, RunOptions options)
    {
        private long _done;

        public void Tick()
        {
            options.Cancellation.ThrowIfCancellationRequested();
            long done = Interlocked.Increment(ref _done);
            if (done < total && done % ((total / 500) + 1) == 0)
            {
                options.Progress?.Report((double)done / total);
            }
        }
    }
}
