using System.Globalization;
using BiasNotebooks.Data;

namespace BiasNotebooks.Cli.Clusters;

/// <summary>This process's share of a sweep: the points whose number leaves the remainder <paramref name="Index"/> on division by <paramref name="Count"/>.</summary>
internal readonly record struct Part(int Index, int Count)
{
    public static Part Parse(string text) =>
        text.Split('/') is [var first, var second] && Number(first) is { } index && Number(second) is { } count && index >= 1 && index <= count
            ? new(index - 1, count)
            : throw new InputException($"--part must be I/N with I from 1 to N, such as 2/8, but is '{text}'.");

    /// <summary>The share that a Slurm job array gives this task, divided again among the ranks of mpirun or srun.</summary>
    public static Part FromEnvironment(Func<string, string?> variable)
    {
        int? Read(string name) => variable(name) is not { Length: > 0 } text ? null : Number(text) ?? throw new InputException($"{name} must be a whole number, but is '{text}'.");
        Part? Pair(string rank, string size) => (Read(rank), Read(size)) is ({ } index, { } count)
            ? index < count ? new(index, count) : throw new InputException($"{rank} is {index}, which is not below {size}, {count}.")
            : null;

        Part task = new(0, 1), rank = Pair("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE") ?? Pair("PMI_RANK", "PMI_SIZE") ?? Pair("SLURM_PROCID", "SLURM_STEP_NUM_TASKS") ?? task;
        if (Read("SLURM_ARRAY_TASK_ID") is { } id)
        {
            int first = Read("SLURM_ARRAY_TASK_MIN") ?? 0, step = Math.Max(1, Read("SLURM_ARRAY_TASK_STEP") ?? 1), count = Read("SLURM_ARRAY_TASK_COUNT") ?? 0;
            int last = Read("SLURM_ARRAY_TASK_MAX") ?? (first + ((count - 1) * step));
            task = id >= first && id <= last && (last - first) / step == count - 1 ? new((id - first) / step, count)
                : throw new InputException("The Slurm array's indices must be evenly spaced, as in --array=0-7. Otherwise give each task its --part.");
        }

        return new((task.Index * rank.Count) + rank.Index, task.Count * rank.Count);
    }

    private static int? Number(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : null;
}
