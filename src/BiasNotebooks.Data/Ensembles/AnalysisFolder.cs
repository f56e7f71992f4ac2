using System.Text.Json;
using BiasNotebooks.Ensemble;

namespace BiasNotebooks.Data;

/// <summary>The files that an analysis writes. The CSV files are plain, so their version stands in a manifest beside them.</summary>
internal sealed class AnalysisFolder(string folder, bool withBias)
{
    public const string Posterior = "posterior_ensemble.csv", Inflation = "inflation.csv", Bias = "bias.json", Manifest = "analysis.json";
    private const string FormatName = "biasnb-analysis";
    private const int Version = 1;

    public static JsonSerializerOptions JsonStyle { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        WriteIndented = true,
        NewLine = "\n",
    };

    public IReadOnlyList<string> Files { get; } = withBias ? [Posterior, Inflation, Bias, Manifest] : [Posterior, Inflation, Manifest];

    public static void WriteJson(string path, object contents) => AtomicFile.WriteAllText(path, JsonSerializer.Serialize(contents, JsonStyle) + "\n");

    /// <summary>Refuses an inflation file that lies beside the manifest of another version. Any other file of the manifest's name is the user's own.</summary>
    public static void CheckVersionOf(string inflationFile)
    {
        var manifest = new FileInfo(Path.Combine(Path.GetDirectoryName(inflationFile) ?? "", Manifest));
        try
        {
            if (Path.GetFileName(inflationFile) == Inflation && manifest is { Exists: true, Length: < 1 << 20 }
                && JsonSerializer.Deserialize<Stamp>(File.ReadAllText(manifest.FullName), JsonStyle) is { Format: FormatName, Version: not Version and var other })
            {
                throw new InputException($"{inflationFile}: the {Manifest} beside it gives format version {other}, and this program reads version {Version}.");
            }
        }
        catch (JsonException)
        {
            // Not a manifest.
        }
    }

    /// <summary>Refuses a folder that cannot take the results, or in which they would replace an input.</summary>
    public void Protect(params string?[] inputs) => OutputFolder.Check(folder, Files, inputs);

    /// <summary>Writes every file to a draft folder, and moves them into place only when all are complete.</summary>
    public void Write(EnsembleState posterior, EnsembleLabels labels, GroupBias[] biases, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        string drafts = Directory.CreateDirectory(Path.Combine(folder, $".{Guid.NewGuid():N}.tmp")).FullName;
        try
        {
            int size = posterior.Members[0].Length;
            CsvWriter.WriteFile(Path.Combine(drafts, Posterior), csv =>
            {
                if (labels.Header.Count > 0)
                {
                    csv.Row(labels.Header);
                }

                foreach (var (m, member) in posterior.Members.Index())
                {
                    if (labels.Rows.Count > 0)
                    {
                        csv.Field(labels.Rows[m]);
                    }

                    Array.ForEach(member, value => csv.Field(value));
                    csv.EndRow();
                }
            });
            CsvWriter.WriteFile(Path.Combine(drafts, Inflation), csv =>
            {
                csv.Row("mean_after", "sd_after");
                for (int i = 0; i < size; i++)
                {
                    csv.Field(posterior.InflationMeans![i]).Field(posterior.InflationSds![i]).EndRow();
                }
            });
            GroupBias.Write(Path.Combine(drafts, Bias), biases);
            WriteJson(Path.Combine(drafts, Manifest), new { Format = FormatName, Version, Members = posterior.Members.Count, Variables = size, Files });
            cancellation.ThrowIfCancellationRequested();
            foreach (string name in Files)
            {
                File.Move(Path.Combine(drafts, name), Path.Combine(folder, name), overwrite: true);
            }
        }
        finally
        {
            Directory.Delete(drafts, recursive: true);
        }
    }

    /// <summary>The keys by which a JSON file says what it is.</summary>
    internal sealed record Stamp(string Format, int Version);
}
