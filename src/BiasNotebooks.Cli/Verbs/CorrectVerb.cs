using System.CommandLine;
using BiasNotebooks.Cli.Reports;
using BiasNotebooks.Cli.Site;
using BiasNotebooks.Correction;
using BiasNotebooks.Data;
using static BiasNotebooks.Cli.Reports.CorrectionReport;
using static BiasNotebooks.Data.ResultTables;

namespace BiasNotebooks.Cli.Verbs;

/// <summary><c>biasnb correct</c>: estimates and removes the bias in a user's departures.</summary>
internal static class CorrectVerb
{
    private const string CorrectedFile = "corrected.csv", HistoryFile = "history.csv", CoefficientsFile = "coefficients.json", ReportFile = "report.html";

    public static Verb Create()
    {
        var paths = new Argument<string[]>("FILE") { Description = "Tables of departures, or files from DART, JEDI, GSI or ROMS.", Arity = ArgumentArity.OneOrMore };
        var folder = new Option<string>("--out") { Description = $"Write {CorrectedFile}, {HistoryFile}, {CoefficientsFile} and {ReportFile} to this folder.", HelpName = "DIR" };
        var resume = new Option<string>("--resume") { Description = $"Go on from an earlier run's {CoefficientsFile}, with the same settings.", HelpName = "FILE" };
        Option<bool> json = Verb.JsonOption();
        var options = new CorrectOptions();

        var verb = new Verb(
            "correct",
            "Estimate and remove the bias in your own departures.",
            "biasnb correct data/samples/departures.csv --out results/corrected",
            "biasnb correct data/samples/departures.csv --predictor imager=scan:2 --anchor buoy --background-sd 0.5 --half-width 500",
            "biasnb correct tuesday.csv --resume monday/coefficients.json --out tuesday",
            "biasnb correct obs_seq.final --group-by type,pressure:10000 --json",
            "biasnb correct satellite.csv --reference buoy.csv --window 1d") { paths, folder, resume, json };
        options.AddTo(verb);
        verb.SetAction((parsed, cancellation) => Task.Run(() =>
        {
            TextWriter output = parsed.InvocationConfiguration.Output, log = parsed.InvocationConfiguration.Error;
            string[] files = parsed.GetRequiredValue(paths);
            if (files.FirstOrDefault(file => file.StartsWith("--", StringComparison.Ordinal) && !File.Exists(file)) is { } unknown)
            {
                throw new InputException($"There is no flag {unknown}. See 'biasnb correct --help'.");
            }

            DepartureCorrection settings = options.Settings(parsed);
            var (target, earlier) = (parsed.GetValue(folder), parsed.GetValue(resume));
            CorrectionState? state = earlier is null ? null : CoefficientFile.Load(earlier);
            string[] names = [CorrectedFile, HistoryFile, CoefficientsFile, ReportFile, .. PageShell.Assets];
            string?[] inputs = [.. files, .. options.References(parsed), earlier];
            OutputFolder? results = target is null ? null : OutputFolder.Open(target, "correct", names, inputs);

            CorrectionResult result = settings.Run(options.Read(parsed, files, settings, cancellation), state, cancellation);
            if (results is not null)
            {
                // The coefficients come last, so that no later run resumes from one that did not finish.
                results.Write(drafts => Save(drafts, result), last: CoefficientsFile);
                log.WriteLine($"Wrote {CorrectedFile}, {HistoryFile}, {CoefficientsFile} and {ReportFile} to {target}.");
            }

            Action<TextWriter, CorrectionResult> print = parsed.GetValue(json) ? PrintJson : PrintTable;
            print(output, result);
            result.Warnings.ToList().ForEach(warning => log.WriteLine("warning: " + warning));
            return ExitCode.Success;
        }, cancellation));
        return verb;
    }

    private static void Save(string folder, CorrectionResult result) => Parallel.Invoke(
        () => CorrectionTables.SaveCorrected(Path.Combine(folder, CorrectedFile), result),
        () => CorrectionTables.SaveHistory(Path.Combine(folder, HistoryFile), result),
        () => CorrectionReport.Write(Path.Combine(folder, ReportFile), result),
        () => CoefficientFile.Save(Path.Combine(folder, CoefficientsFile), result.State));

    private static void PrintJson(TextWriter output, CorrectionResult result)
    {
        var latest = result.State.Progress.Coefficients.ToLookup(estimate => estimate.Group);
        Verb.WriteJson(output, new
        {
            Groups = result.Groups.Select(g => new
            {
                g.Name,
                g.Count,
                MeanBefore = Finite(g.MeanBefore),
                SdBefore = Finite(g.SdBefore),
                MeanAfter = Finite(g.MeanAfter),
                SdAfter = Finite(g.SdAfter),
                Role = Role(g),
                ModelBiasShare = Finite(g.ModelBiasShare),
                Coefficients = latest[g.Name].Select(c => new { c.Predictor, Value = Finite(c.Value), Sd = Finite(c.Sd) }),
                DesroziersObservationSd = Finite(g.DesroziersObservationSd),
                DesroziersBackgroundSd = Finite(g.DesroziersBackgroundSd),
            }),
            result.Skipped,
            result.Warnings,
        });
    }

    private static void PrintTable(TextWriter output, CorrectionResult result)
    {
        var latest = result.State.Progress.Coefficients.ToLookup(estimate => estimate.Group);
        Verb.WriteTable(output,
        [
            ["group", "role", "count", "mean before", "sd before", "mean after", "sd after", "latest coefficients"],
            .. result.Groups.Select(g => (string[])
            [
                InputFile.Printable(g.Name), Role(g), $"{g.Count}", Show(g.MeanBefore), Show(g.SdBefore), Show(g.MeanAfter), Show(g.SdAfter),
                string.Join(", ", latest[g.Name].Select(c => $"{c.Predictor} {c.ToEstimate()}")),
            ]),
        ]);
        foreach (var (reason, count) in result.Skipped)
        {
            output.WriteLine($"Skipped {count} {(count == 1 ? "row" : "rows")}: {reason}.");
        }
    }
}
