using BiasNotebooks.Cli.Clusters;
using BiasNotebooks.Cli.Reports;
using BiasNotebooks.Data;
using BiasNotebooks.Experiments;

namespace BiasNotebooks.Cli.Verbs;

/// <summary><c>biasnb experiment</c> on a file that has a [sweep].</summary>
internal sealed record SweepRun(ExperimentFile File, string Source, string? Folder, bool NetCdf, bool Json, TextWriter Output, TextWriter Log)
{
    public const string TableFile = "sweep.csv";

    public void Submit(int tasks, int threads)
    {
        tasks = Math.Min(Require.AtLeast(tasks, 1, "--slurm"), File.Grid.Count);
        string folder = SharedFolder("--slurm");
        OpenResults(folder); // what the tasks would refuse is refused now
        var jobFiles = OutputFolder.Open(folder, "slurm", [SlurmJob.SettingsFile, SlurmJob.ScriptFile], Source);
        string job = SlurmJob.Submit(File, jobFiles, tasks, threads, NetCdf);
        if (Json)
        {
            Verb.WriteJson(Output, new { Version = ExperimentFile.ProgramVersion, Complete = false, Job = job, Tasks = tasks });
            return;
        }

        Output.WriteLine($"Submitted job {job}, with {tasks} tasks. The last to finish writes {Path.Combine(Folder!, TableFile)}.");
    }

    public void Run(Part part, RunOptions options)
    {
        string? folder = part.Count > 1 ? SharedFolder("A sweep that is split between processes") : Folder;
        OutputFolder? results = folder is null ? null : OpenResults(folder);
        var sweep = new FileSweep(File, options with { Store = folder is null ? null : new ResultFolder(Path.Combine(folder, "points")), Progress = new ProgressLog(Log) })
        {
            Export = NetCdf ? Export : null,
        };
        int[] missing = sweep.Missing(part.Index, part.Count);
        Log.WriteLine($"{(part.Count > 1 ? $"Part {part.Index + 1} of {part.Count}: c" : "C")}omputing {missing.Length} of the {File.Grid.Count} points.");
        sweep.Compute(missing);

        SweepTable? table = sweep.Table();
        if (table is not null)
        {
            results?.Write(drafts =>
            {
                table.Save(Path.Combine(drafts, TableFile));
                AtomicFile.WriteAllText(Path.Combine(drafts, ExperimentVerb.SettingsFile), File.Resolved);
            });
        }

        Log.WriteLine(table is null ? $"This part is done. The last part to finish writes {TableFile}."
            : folder is null ? "Add --out DIR to keep the points and the whole table." : $"Wrote {TableFile} and {ExperimentVerb.SettingsFile} to {folder}.");
        Print(table, missing.Length);
    }

    private static string SeriesFile(int point) => $"series-{point}.nc";

    private OutputFolder OpenResults(string folder)
    {
        var results = OutputFolder.Open(folder, "sweep", [TableFile, ExperimentVerb.SettingsFile], Source);
        for (int point = 0; NetCdf && point < File.Grid.Count; point++)
        {
            if (Path.Exists(Path.Combine(folder, SeriesFile(point))))
            {
                OpenSeries(folder, point);
            }
        }

        return results;
    }

    // Several processes write series at once, so each point has a receipt of its own.
    private OutputFolder OpenSeries(string folder, int point) =>
        OutputFolder.Open(folder, $"series-{point}", [SeriesFile(point)], Source);

    private void Export(int point, TwinResult result)
    {
        if (result.Runs.Any(run => run.Cycles.Count > 0))
        {
            OpenSeries(Folder!, point).Write(drafts => result.SaveNetCdf(Path.Combine(drafts, SeriesFile(point))));
        }
    }

    private void Print(SweepTable? table, int computed)
    {
        if (Json)
        {
            var points = table?.Rows.Select(row => new OrderedDictionary<string, object?>(table.Columns.Zip(row, KeyValuePair.Create)));
            Verb.WriteJson(Output, new { Version = ExperimentFile.ProgramVersion, Complete = table is not null, Computed = computed, Points = points });
        }
        else if (table is not null)
        {
            int[] shown = [.. Enumerable.Range(0, table.Columns.Length)
                .Where(c => c <= File.Grid.Keys.Length + 1 || table.Columns[c] is "prior_rmse" or "prior_bias" or "analysis_rmse" or "model_bias_estimate")];
            Verb.WriteTable(Output, [.. table.Rows.Prepend(table.Columns).Select(row => shown.Select(c => row[c] is double value ? $"{value:G5}" : $"{row[c]}").ToArray())]);
        }
    }

    private string SharedFolder(string user) => Folder ?? throw new InputException($"{user} needs --out, a folder that all of its processes can reach.");
}
