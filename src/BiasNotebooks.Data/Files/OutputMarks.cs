using System.Text;
using System.Text.RegularExpressions;

namespace BiasNotebooks.Data;

/// <summary>
/// Knows our own files by their contents, where no <see cref="Receipt"/> names them: release 1.0.0 wrote none, and a
/// copy of a folder may lack its hidden files.
/// </summary>
internal static class OutputMarks
{
    private const int EndBytes = 1 << 14;
    private const string Page = @"\A<!DOCTYPE html>\n[\s\S]*assets/site\.css"">\n<script defer src=""[./]*assets/site\.js"">";

    // A file's name, what its text must hold, and a file of ours that must lie with it. The first name that fits decides.
    private static readonly (string Name, string Mark, string? Companion)[] Marks =
    [
        (@"summary\.csv", @"\Aquantity,value,standard_error\n", null),
        (@"cycles\.csv", @"\Arealisation,cycle,time,scored,", null),
        (@"sweep\.csv", @"\Apoint,.*,unconverged_cycles,failure\n", null),
        (@"settings\.toml", @"\A# .*, as (resolved by|given to) BiasNotebooks ", null),
        (@"series(-\d+)?\.nc", @"\A.HDF[\s\S]*BiasNotebooks", null),
        (@"job\.toml", @"\A# Read by job\.sbatch\.\n", null),
        (@"job\.sbatch", @"\n#SBATCH --job-name=biasnb\n", null),
        (@"corrected\.csv", @"\Atime,group,observation,departure,correction,corrected_observation,", null),
        (@"history\.csv", @"\Awindow,group,predictor,coefficient,sd\n", null),
        (@"(coefficients|analysis|bias)\.json", @"\A\{\s*""format"": ?""biasnb-", null),
        (@"inflation\.csv", @"\Amean_after,sd_after\n", null),
        (@"posterior_ensemble\.csv", "", "analysis.json"),
        (@"claims\.csv", @"\Asource,id,scale,published,measured,uncertainty,status", null),
        (@"report\.html", Page + @"|\A<!DOCTYPE html>\n[\s\S]*""generator"" content=""biasnb correct""", null),
        (@".*\.html", Page, null),
        (@"index\.ipynb", @"""biasnb"": \{\s*""version"": 1,\s*""scale"": ""\w+""\s*\}", "index.ipynb.html"),
        (@"(.*)\.ipynb", @"""biasnb"": \{\s*""version"": 1,\s*""scale"": ""\w+""\s*\}", "$1.html"),
        (@"assets/site\.css", @"\A:root \{ --ink: ", null),
        (@"assets/site\.js", @"\A// Typesets formulas and draws charts", null),
        (@"assets/(plotly\.min\.js|search\.js|katex/.*|notebooks/[^/]*\.ipynb)", "", "assets/site.js"),
    ];

    /// <summary>Whether a file, named by its path from the folder, exists and bears our marks.</summary>
    public static bool AreOn(string folder, string name)
    {
        string path = Path.Combine(folder, name);
        foreach (var (pattern, mark, companion) in Marks)
        {
            Match named = Regex.Match(name, $@"\A{pattern}\z");
            if (named.Success)
            {
                return File.Exists(path)
                    && Regex.IsMatch(Ends(path), mark)
                    && (companion is null || AreOn(folder, named.Result(companion)));
            }
        }

        return false;
    }

    /// <summary>The start and the end of a file, a character for each byte.</summary>
    private static string Ends(string path)
    {
        using FileStream file = File.OpenRead(path);
        var ends = new byte[Math.Min(file.Length, 2 * EndBytes)];
        int head = Math.Min(ends.Length, EndBytes);
        file.ReadExactly(ends.AsSpan(0, head));
        file.Position = file.Length - (ends.Length - head);
        file.ReadExactly(ends.AsSpan(head));
        return Encoding.Latin1.GetString(ends);
    }
}
