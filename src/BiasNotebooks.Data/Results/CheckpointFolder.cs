using System.Collections.Concurrent;
using BiasNotebooks.Experiments;

namespace BiasNotebooks.Data;

/// <summary>Checkpoints kept as one file for each experiment. One that is damaged counts as missing.</summary>
internal sealed class CheckpointFolder(string folder) : ICheckpointStore
{
    private readonly ConcurrentDictionary<string, bool> _used = new();

    public TimeSpan Interval { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>Is told the number of cycles, over all realisations, that a checkpoint spares.</summary>
    public Action<long>? Resuming { get; init; }

    public RunProgress?[]? Load(string key)
    {
        RunProgress?[]? realisations = SealedFile.Read(Use(key), reader => RunFormat.ReadCheckpoint(reader, key));
        if (realisations is not null)
        {
            Resuming?.Invoke(realisations.Sum(progress => (long)(progress?.Run.Cycles.Count ?? 0)));
        }

        return realisations;
    }

    public void Save(string key, RunProgress?[] realisations) =>
        SealedFile.Write(Use(key), writer => RunFormat.WriteCheckpoint(writer, key, realisations));

    public void Clear()
    {
        foreach (string path in _used.Keys.Where(File.Exists))
        {
            File.Delete(path);
        }
    }

    private string Use(string key)
    {
        string path = Path.Combine(folder, key + ".checkpoint");
        _used[path] = true;
        return path;
    }
}
