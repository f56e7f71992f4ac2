using System.Globalization;
using System.Text.Json;
using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Ensembles;

/// <summary>A folder with an ensemble of three members and two variables, and one observation of the first variable.</summary>
public abstract class AnalysisWorkspace : IDisposable
{
    protected AnalysisWorkspace()
    {
        Folder.Write("prior.csv", "a,b\n1,10\n2,30\n3,20\n");
        Folder.Write("obs.csv", "location,value,variance,group\n0,4,1,sat\n");
    }

    protected Workspace Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static void Close(IEnumerable<double[]> expected, IEnumerable<double[]> actual, double tolerance = 1e-12)
    {
        Assert.Equal(expected.Select(row => row.Length), actual.Select(row => row.Length));
        Assert.All(expected.SelectMany(row => row).Zip(actual.SelectMany(row => row)), pair => Assert.Equal(pair.First, pair.Second, tolerance));
    }

    protected double[][] Numbers(string file) =>
        [.. File.ReadLines(Folder[file]).Skip(1).Select(line => line.Split(',').Select(text => double.Parse(text, CultureInfo.InvariantCulture)).ToArray())];

    protected void WriteMatrix(string file, IReadOnlyList<double[]> rows) => Folder.Write(file, string.Join('\n', rows
        .Select(row => string.Join(',', row.Select(value => value.ToString(CultureInfo.InvariantCulture))))
        .Prepend(string.Join(',', rows[0].Select((_, i) => $"v{i}")))) + "\n");

    /// <summary>Runs the verb, with the required flags filled in and file names taken to be in the folder.</summary>
    protected Task<ToolRun> Run(string flags = "")
    {
        List<string> words = [.. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        foreach (var (flag, value) in ((string, string)[])[("--ensemble", "prior.csv"), ("--observations", "obs.csv"), ("--half-width", "0.1"), ("--out", "out")])
        {
            words.AddRange(words.Contains(flag) ? [] : [flag, value]);
        }

        return ToolRun.OfAsync(["analyse", .. words.Select((word, i) => Path.GetExtension(word) is ".csv" or ".json" || (i > 0 && words[i - 1] == "--out") ? Folder[word] : word)]);
    }

    protected async Task<JsonElement> Succeed(string flags = "")
    {
        ToolRun run = await Run(flags + " --json");
        Assert.True(run.ExitCode == 0, run.Error);
        return JsonElement.Parse(run.Output);
    }
}
