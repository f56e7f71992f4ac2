using System.CommandLine;
using BiasNotebooks.Cli.Reports;
using BiasNotebooks.Covariances;
using BiasNotebooks.Data;
using BiasNotebooks.Theory;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Cli.Verbs;

/// <summary><c>biasnb design</c>: how model bias contaminates the bias correction of a user's system, and what would help.</summary>
internal static class DesignVerb
{
    public static Verb Create()
    {
        var folder = new Argument<string>("DIR") { Description = "A folder with Bx, Bbeta, H1, H2, C, R1, R2 and bias, and optionally M and eta, each as NAME.csv." };
        var add = new Option<int?>("--add-anchors") { Description = "Find the best places for this many more anchors.", HelpName = "K" };
        var variance = new Option<double?>("--anchor-variance") { Description = "Their error variance. [default: the mean of R2's diagonal]", HelpName = "V" };
        var candidates = new Option<string>("--candidates") { Description = "A row of H for each possible place. [default: each variable]", HelpName = "FILE" };
        var possible = new Option<string>("--bias-covariance") { Description = "For placing anchors: the covariance of possible background biases about bias.csv.", HelpName = "FILE" };
        var b0 = new Option<string>("--best-alpha") { Description = "Find the best α of constrained VarBC. The file has the error of b0, a value for each coefficient.", HelpName = "FILE" };
        Option<bool> json = Verb.JsonOption();
        var format = new TextFormatOptions();

        var verb = new Verb(
            "design",
            "Predict how model bias contaminates the bias correction of your own system.",
            "biasnb design data/samples/design",
            "biasnb design data/samples/design --add-anchors 2 --json") { folder, add, variance, candidates, possible, b0, json };
        format.AddTo(verb);
        verb.SetAction((parsed, cancellation) => Task.Run(() =>
        {
            if (parsed.GetValue(add) is null && new Option[] { variance, candidates, possible }.FirstOrDefault(option => parsed.GetResult(option) is not null) is { } idle)
            {
                throw new InputException($"{idle.Name} has no effect without --add-anchors.");
            }

            TextFormat text = format.Read(parsed);
            var design = DesignFolder.Load(parsed.GetRequiredValue(folder), text);
            var report = DesignReport.Of(design) with
            {
                NewAnchors = parsed.GetValue(add) is { } count ? Place(design, count, parsed.GetValue(variance), parsed.GetValue(candidates), parsed.GetValue(possible), text) : null,
                Constraint = parsed.GetValue(b0) is { } path ? Constrain(design, path, text) : null,
            };
            if (parsed.GetValue(json))
            {
                Verb.WriteJson(parsed.InvocationConfiguration.Output, report);
            }
            else
            {
                report.Print(parsed.InvocationConfiguration.Output);
            }

            return ExitCode.Success;
        }, cancellation).WaitAsync(cancellation));
        return verb;
    }

    private static DesignReport.Anchors Place(DesignFolder design, int count, double? variance, string? candidatesPath, string? possiblePath, TextFormat format)
    {
        VarBCSystem system = design.System;
        int n = system.StateSize;
        variance ??= system.AnchorOperator.RowCount > 0 ? system.AnchorErrorCovariance.Diagonal().Average() : throw new InputException("--add-anchors needs --anchor-variance, as the system has no anchors to take it from.");
        Matrix<double> candidates = candidatesPath is null ? Matrices.Identity(n) : MatrixReader.Read(candidatesPath, format);
        Require.Length(candidates.ColumnCount, n, $"{candidatesPath}: a row", "Bx");
        Covariance? possible = possiblePath is null ? null : Covariance.Dense(MatrixReader.Read(possiblePath, format), possiblePath);
        Require.Length(possible?.Size ?? n, n, possiblePath ?? "", "Bx");
        Require.Between(count, 1, candidates.RowCount, "--add-anchors");
        var placement = new AnchorPlacement(system, candidates, Require.Positive(variance.Value, "--anchor-variance"), design.StateMeanError, possible);
        int[] chosen = placement.Choose(count);
        return new(chosen, placement.ExpectedError(), placement.ExpectedError(chosen));
    }

    private static DesignReport.Alpha Constrain(DesignFolder design, string path, TextFormat format)
    {
        LinearForecast forecast = design.Forecast ?? throw new InputException("--best-alpha needs M.csv and eta.csv, because the constraint acts over many cycles.");
        var constraint = new ConstraintDesign(design.System, forecast, VarBCSystem.CheckVector(MatrixReader.ReadVector(path, format with { SizeIsChecked = true }), design.System.CoefficientCount, path));
        double? best = constraint.BestAlpha();
        return new(best, constraint.Errors(0)?.StateRmse, best is { } alpha ? constraint.Errors(alpha)?.StateRmse : null);
    }
}
