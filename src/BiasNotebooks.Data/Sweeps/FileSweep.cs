using System.Runtime.CompilerServices;
using BiasNotebooks.Experiments;

namespace BiasNotebooks.Data;

/// <summary>
/// Runs the points of an experiment file that are not yet stored. Processes that share a store can each take a part of
/// the points; whichever finishes last finds all of them there, and makes the table.
/// </summary>
internal sealed class FileSweep(ExperimentFile file, RunOptions options)
{
    private readonly SweepTable.Row?[] _rows = new SweepTable.Row?[file.Grid.Count];

    /// <summary>Receives each point's result, with its fields kept.</summary>
    public Action<int, TwinResult>? Export { get; init; }

    /// <summary>The points from <paramref name="first"/> on, <paramref name="stride"/> apart, that are not in the store.</summary>
    public int[] Missing(int first = 0, int stride = 1) => [.. Enumerable.Range(0, _rows.Length).Where(point => point % stride == first && !TryLoad(point))];

    public void Compute(int[] points)
    {
        var finished = new StrongBox<double>();
        Parallelism.For(points.Length, options.Threads, k => Compute(points[k], options with
        {
            Threads = Math.Max(1, options.Threads / points.Length),
            Store = null,
            Progress = options.Progress is null ? null : new Share(finished, points.Length, options.Progress),
        }));
    }

    /// <summary>The whole table, or null while another process still has points to finish.</summary>
    public SweepTable? Table() => Enumerable.Range(0, _rows.Length).All(TryLoad) ? new(file.Grid.Keys, _rows!) : null;

    private bool TryLoad(int point)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        if (_rows[point] is null && options.Store is { } store && file.At(point) is var settings && store.Load(settings.Key(Export is not null)) is { } runs)
        {
            Keep(point, new(runs, settings.SpinUpCycles));
        }

        return _rows[point] is not null;
    }

    private void Compute(int point, RunOptions own)
    {
        ExperimentFile settings = file.At(point);
        TwinResult result;
        try
        {
            result = Sweep.Run([settings.ToExperiment(own) with { KeepFields = Export is not null }], own)[0];
        }
        catch (AssimilationException failure)
        {
            result = new([new([], failure.Message)], 0);
        }

        options.Store?.Save(settings.Key(Export is not null), result.Runs);
        Keep(point, result);
    }

    private void Keep(int point, TwinResult result)
    {
        Export?.Invoke(point, result);
        _rows[point] = SweepTable.Row.Of(file.Grid.ValuesAt(point), result);
    }

    /// <summary>Reports one point's progress as part of the whole.</summary>
    private sealed class Share(StrongBox<double> finished, int points, IProgress<double> whole) : IProgress<double>
    {
        private double _reported;

        public void Report(double value)
        {
            lock (finished)
            {
                (finished.Value, _reported) = (finished.Value + value - _reported, value);
                whole.Report(Math.Round(finished.Value / points, 9));
            }
        }
    }
}
