using System.Diagnostics;

namespace BiasNotebooks.Experiments;

/// <summary>How far one realisation has come.</summary>
/// <param name="Run">Its records so far.</param>
/// <param name="State">The <see cref="Snapshot"/> from which it goes on; empty once it has ended.</param>
internal sealed record RunProgress(TwinRun Run, ulong[] State)
{
    public bool HasEnded => State.Length == 0;
}

/// <summary>
/// Keeps experiments that are not yet finished, under their keys. A realisation that has not begun is null.
/// </summary>
internal interface ICheckpointStore
{
    /// <summary>The least time between two saves of one experiment.</summary>
    TimeSpan Interval { get; }

    RunProgress?[]? Load(string key);

    void Save(string key, RunProgress?[] realisations);

    /// <summary>
    /// Removes every checkpoint that was loaded or saved through this object, once the results are safe.
    /// </summary>
    void Clear();
}

/// <summary>A result store that has room for checkpoints too.</summary>
internal interface IHasCheckpoints
{
    ICheckpointStore Checkpoints();
}

/// <summary>Saves one experiment's progress from time to time, in a fiftieth of its time at most.</summary>
internal sealed class Checkpointer(ICheckpointStore store, string key, int realisations)
{
    private const int WorkOverSaving = 50;
    private readonly RunProgress?[] _progress = store.Load(key) ?? new RunProgress?[realisations];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _gate = new();

    // When each realisation began, or was last saved.
    private readonly TimeSpan[] _notedAt = new TimeSpan[realisations];
    private TimeSpan _interval = store.Interval;
    private TimeSpan _savedAt;

    public RunProgress? this[int realisation] => _progress[realisation];

    /// <summary>Called between two cycles. A run that is about to stop is saved in any case.</summary>
    public void AfterCycle(int realisation, TwinLoop loop, bool isStopping)
    {
        if (_notedAt[realisation] == TimeSpan.Zero)
        {
            _notedAt[realisation] = _clock.Elapsed;
        }

        bool isDue = _clock.Elapsed - _notedAt[realisation] >= _interval;
        if (loop.CanResume && (isDue || isStopping))
        {
            Note(realisation, loop.Progress(), saveNow: true);
            _notedAt[realisation] = _clock.Elapsed;
        }
    }

    public void AfterRun(int realisation, TwinRun run) =>
        Note(realisation, new RunProgress(run, []), saveNow: _clock.Elapsed - _savedAt >= _interval);

    private void Note(int realisation, RunProgress progress, bool saveNow)
    {
        lock (_gate)
        {
            _progress[realisation] = progress;
            if (saveNow)
            {
                TimeSpan start = _clock.Elapsed;
                store.Save(key, _progress);
                _savedAt = _clock.Elapsed;
                _interval = new[] { store.Interval, WorkOverSaving * (_savedAt - start) }.Max();
            }
        }
    }
}
