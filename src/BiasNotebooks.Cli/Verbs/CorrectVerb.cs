using System.CommandLine;
using BiasNotebooks.Cli.Reports;
using BiasNotebooks.Correction;
using BiasNotebooks.Data;

namespace BiasNotebooks.Cli.Verbs;

/// <summary><c>biasnb correct</c>: estimates and removes the bias in a user's departures.</summary>
internal static class CorrectVerb
{
    private const long LargeTable = 2_000_000;
    private const string CorrectedFile = "corrected.csv",
        HistoryFile = "history.csv",
        CoefficientsFile = "coefficients.json",
        ReportFile = "report.html";

    public static Verb Create()
    {
        var paths = new Argument<string[]>("FILE")
        {
            Description = "Tables of departures, or files from DART, JEDI, GSI or ROMS.",
            Arity = ArgumentArity.OneOrMore,
        };
        var folder = new Option<string>("--out")
        {
            Description = $"Write {CorrectedFile}, {HistoryFile}, {CoefficientsFile} and {ReportFile} to this folder.",
            HelpName = "DIR",
        };
        var resume = new Option<string>("--resume")
        {
            Description = $"Go on from an earlier run's {CoefficientsFile}, with all its settings, or from a coefficient file of GSI or JEDI.",
            HelpName = "FILE",
        };
        var apply = new Option<string>("--apply")
        {
            Description =
                $"Correct with the coefficients in a {CoefficientsFile}, or in a file of GSI or JEDI, and learn nothing.",
            HelpName = "FILE",
        };
        var export = new Option<CoefficientSystem?>("--export")
        {
            Description = "Write the coefficients into --out as GSI or JEDI reads them.",
            HelpName = "gsi|jedi",
        };
        var replace = new Option<bool>("--replace")
        {
            Description = "Replace the results in --out, though they hold rows that this run does not.",
        };
        Option<bool> json = Verb.JsonOption();
        var options = new CorrectOptions();

        var verb = new Verb(
            "correct",
            "Estimate and remove the bias in your own departures.",
            "biasnb correct data/samples/departures.csv --out results/corrected",
            "biasnb correct data/samples/departures.csv --predictor imager=scan:2 --anchor buoy --background-sd 0.5 --half-width 500",
            "biasnb correct tuesday.csv --resume monday/coefficients.json --out tuesday",
            "biasnb correct amsua_n19.nc4 --resume satbias_in --export gsi --out today",
            "biasnb correct obs_seq.final --group-by type,pressure:10000 --json",
            "biasnb correct satellite.csv --reference buoy.csv --window 1d")
        {
            paths,
            folder,
            resume,
            apply,
            export,
            replace,
            json,
        };
        options.AddTo(verb);
        verb.SetWork(parsed =>
        {
            TextWriter output = parsed.InvocationConfiguration.Output, log = parsed.InvocationConfiguration.Error;
            string[] files = parsed.GetRequiredValue(paths);
            if (files.FirstOrDefault(file => file.StartsWith("--", StringComparison.Ordinal) && !File.Exists(file)) is
                { } unknown)
            {
                throw new InputException($"There is no flag {unknown}. See 'biasnb correct --help'.");
            }

            var (target, earlier, applied) = (parsed.GetValue(folder), parsed.GetValue(resume), parsed.GetValue(apply));
            Verb.Refuse(
                applied is not null && earlier is not null,
                "--apply learns nothing, so it does not go with --resume.");
            CoefficientSystem? system = parsed.GetValue(export);
            Verb.Refuse(system is not null && target is null, "--export needs --out, the folder to write to.");
            string? stored = earlier ?? applied;
            SystemStart? start = stored is not null && File.Exists(Paths.Expand(stored)) ? SystemStart.Read(stored) : null;
            Verb.Refuse(
                start is not null && options.DropsPredictors(parsed),
                $"{stored}: its coefficients belong to its predictors, so it does not go with --predictor none.");
            CorrectionState? state = stored is null || start is not null ? null : CoefficientFile.Load(stored);
            CorrectionSetup setup = options.Setup(parsed, state, isResumed: earlier is not null && state is not null) with
            {
                Start = start,
                LearnsNothing = applied is not null,
                Export = system,
            };
            Verb.Refuse(setup.Settings.Reset.Count > 0 && earlier is null, "--reset needs --resume.");
            string[] names = applied is null
                ? [CorrectedFile, HistoryFile, CoefficientsFile, ReportFile]
                : [CorrectedFile, ReportFile];
            string?[] inputs = [.. files, .. options.References(parsed), earlier, applied];
            OutputFolder? results = target is null ? null : OutputFolder.Open(target, "correct", names, inputs);

            CorrectionPlan plan = Read(setup, files);
            if (plan.Table.Count > LargeTable)
            {
                // The arrays of a netCDF file are as large as the table, and the run can have their memory.
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            }

            CorrectionResult result = applied is null ? plan.Run() : plan.Settings.Apply(plan.Table, plan.Earlier!);
            SystemExport? exported = system is null ? null : new(result, system.Value);
            if (results is not null)
            {
                if (!parsed.GetValue(replace) && results.HeldBefore(CoefficientsFile))
                {
                    RefuseLoss(Path.Combine(target!, CoefficientsFile), result, earlier is null ? null : state);
                }
                // The coefficients come last, so that no later run resumes from one that did not finish.
                results.Write(drafts => Save(drafts, names, plan, result, exported), last: CoefficientsFile);
                if (parsed.GetValue(replace) && applied is null)
                {
                    // What the replaced chain exported does not belong to this one.
                    results.RemoveLeftovers();
                }

                string[] written = [.. names, .. exported?.Coefficients.FileNames() ?? []];
                log.WriteLine($"Wrote {string.Join(", ", written[..^1])} and {written[^1]} to {target}.");
            }

            string[] warnings = [.. result.Warnings, .. exported?.Warnings ?? []];
            if (parsed.GetValue(json))
            {
                CorrectionSummary.PrintJson(output, plan, result, warnings);
            }
            else
            {
                CorrectionSummary.PrintTable(output, plan, result);
            }

            Verb.WriteWarnings(log, warnings);
            return ExitCode.Success;
        });
        return verb;
    }

    /// <summary>A coefficient file in the place of departures fails in some way, and is then named for what it is.</summary>
    private static CorrectionPlan Read(CorrectionSetup setup, string[] files)
    {
        try
        {
            return setup.Read(files);
        }
        catch (InputException problem)
        {
            string? path = files.FirstOrDefault(file => problem.Message.StartsWith(file, StringComparison.Ordinal) && SystemCoefficients.Read(file) is not null);
            Verb.Refuse(
                path is not null, $"{path}: this holds coefficients, and no departures. Give it to --resume or --apply.");
            throw;
        }
    }

    private static void RefuseLoss(string path, CorrectionResult result, CorrectionState? resumed)
    {
        if (!File.Exists(path))
        {
            return;
        }

        string? lost = result.IsApplied
            ? "a chain's results, of which --apply would replace a part"
            : ChainLoss.Of(CoefficientFile.Load(path), result, resumed);
        Verb.Refuse(
            lost is not null,
            $"{path}: its folder holds {lost}. Nothing was written. Choose another folder, or add --replace.");
    }

    /// <summary>The large table keeps the pool's threads busy, so the small files have a thread of their own.</summary>
    private static void Save(
        string folder, string[] names, CorrectionPlan plan, CorrectionResult result, SystemExport? exported)
    {
        exported?.Coefficients.Save(folder);
        Dictionary<string, Action<string>> writers = new()
        {
            [HistoryFile] = path => CorrectionTables.SaveHistory(path, result),
            [CoefficientsFile] = path => CoefficientFile.Save(path, result.State),
            [ReportFile] = path => CorrectionReport.Write(path, plan, result),
        };
        Task small = Task.Factory.StartNew(
            () => names.Where(writers.ContainsKey).ToList().ForEach(name => writers[name](Path.Combine(folder, name))),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        try
        {
            CorrectionTables.SaveCorrected(Path.Combine(folder, CorrectedFile), result);
        }
        finally
        {
            small.GetAwaiter().GetResult();
        }
    }
}
