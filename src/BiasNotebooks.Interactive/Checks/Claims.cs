using BiasNotebooks.Diagnostics;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Interactive;

/// <summary>Checks the statements of one source, and shows each with its status. A failed claim does not throw.</summary>
public sealed class Claims
{
    private static readonly string[] Sources = ["francis", "lorente-plazas", "while", "han", "laloyaux", "dapper", "this-project"];
    private readonly string source;

    /// <summary>Starts the claims of a source.</summary>
    /// <param name="source">francis, lorente-plazas, while, han, laloyaux, dapper or this-project.</param>
    public Claims(string source) => this.source = Sources.Contains(source)
        ? source
        : throw Require.Error($"source must be one of {string.Join(", ", Sources)}, but is \"{source}\".");

    /// <summary>Whether our system only stands in for the paper's, so that a claim which holds is <c>analogue</c> and not <c>reproduced</c>.</summary>
    public bool Analogue { get; set; }

    /// <summary>
    /// Set this to false after changing an experiment: statistical claims are then <c>not-checked</c>, and only say whether
    /// they hold. Identities are still checked.
    /// </summary>
    public bool ShippedSettings { get; set; } = true;

    internal Action<Claim> Show { get; init; } = claim => claim.Display();

    /// <summary>In an editor any setting may have been changed, so a claim that does not hold is no failure.</summary>
    internal bool Exploring { get; init; } = Notebook.InEditor;

    private string Holds => Analogue ? Claim.Analogue : Claim.Reproduced;

    /// <summary>Claims that two numbers differ by no more than <paramref name="tolerance"/>.</summary>
    public void Equal(string id, string statement, double expected, double actual, double tolerance = 1e-9) =>
        Identity(id, statement, Math.Abs(expected - actual), tolerance);

    /// <summary>Claims that two vectors have the same size, and nowhere differ by more than <paramref name="tolerance"/>.</summary>
    public void Equal(string id, string statement, Vector<double> expected, Vector<double> actual, double tolerance = 1e-9) =>
        Equal(id, statement, expected.ToColumnMatrix(), actual.ToColumnMatrix(), tolerance);

    /// <summary>Claims that two matrices have the same shape, and nowhere differ by more than <paramref name="tolerance"/>.</summary>
    public void Equal(string id, string statement, Matrix<double> expected, Matrix<double> actual, double tolerance = 1e-9)
    {
        if (expected.RowCount == actual.RowCount && expected.ColumnCount == actual.ColumnCount)
        {
            // Math.Max carries a NaN through, which Enumerable.Max does not.
            Identity(id, statement, expected.ToColumnMajorArray().Zip(actual.ToColumnMajorArray(), (e, a) => Math.Abs(e - a)).Aggregate(0.0, Math.Max), tolerance);
        }
        else
        {
            Identity(id, statement, double.NaN, tolerance, $"expected {expected.RowCount}×{expected.ColumnCount}, but got {actual.RowCount}×{actual.ColumnCount}");
        }
    }

    /// <summary>
    /// Claims that a measured value is within <paramref name="tolerance"/> of the published one. <paramref name="ours"/> pins our own
    /// value where it is known to disagree, and <paramref name="paperOnly"/> leaves the claim unchecked at quick scale.
    /// </summary>
    public void Near(string id, string statement, double published, Estimate measured, double tolerance, (double Value, double Tolerance)? ours = null, bool paperOnly = false)
    {
        Require.Finite(published);
        Require.NonNegative(tolerance);
        double low = published - tolerance, high = published + tolerance;
        Statistical(id, statement, $"{Stated(published)} ± {Stated(tolerance)}", measured, Within(measured.Value, low, high), ours, paperOnly);
    }

    /// <summary>
    /// Claims that a measured value lies from <paramref name="low"/> to <paramref name="high"/>, either of which may be infinite. <paramref name="ours"/>
    /// pins our own value where it is known to disagree, and <paramref name="paperOnly"/> leaves the claim unchecked at quick scale.
    /// </summary>
    public void Between(string id, string statement, Estimate measured, double low, double high, (double Value, double Tolerance)? ours = null, bool paperOnly = false)
    {
        if (!(low <= high))
        {
            throw Require.Error($"Claim \"{id}\": low must not exceed high, but they are {low} and {high}.");
        }

        string published = double.IsInfinity(high) ? $"≥ {Stated(low)}" : double.IsInfinity(low) ? $"≤ {Stated(high)}" : $"{Stated(low)} to {Stated(high)}";
        Statistical(id, statement, published, measured, Within(measured.Value, low, high), ours, paperOnly);
    }

    /// <summary>
    /// Claims that <paramref name="larger"/> − <paramref name="smaller"/> exceeds two of its standard errors. <paramref name="ours"/> pins our
    /// own difference where it is known to disagree, and <paramref name="paperOnly"/> leaves the claim unchecked at quick scale.
    /// </summary>
    public void Less(string id, string statement, Estimate smaller, Estimate larger, (double Value, double Tolerance)? ours = null, bool paperOnly = false)
    {
        Estimate difference = larger - smaller;
        string detail = $"{Claim.Describe(larger)} minus {Claim.Describe(smaller)}";
        Statistical(id, statement, "> 0", difference, slack => difference.Value + slack > 2 * Error(difference), ours, paperOnly, detail);
    }

    private void Identity(string id, string statement, double difference, double tolerance, string detail = "")
    {
        string status = difference <= Require.NonNegative(tolerance) ? Holds : Claim.Failed;
        Report(id, statement, $"equal within {Stated(tolerance)}", new(difference, double.NaN), status, detail);
    }

    // holdsWith says whether the claim would hold if the measured value could move by the given slack.
    private void Statistical(
        string id, string statement, string published, Estimate measured, Func<double, bool> holdsWith, (double Value, double Tolerance)? ours, bool paperOnly, string detail = "")
    {
        if (ours is { } pin)
        {
            Require.Finite(pin.Value, "ours.Value");
            Require.NonNegative(pin.Tolerance, "ours.Tolerance");
        }

        double noise = 3 * Error(measured);
        bool quick = !Scale.IsPaper;
        var (status, reason) =
            !ShippedSettings ? (Claim.NotChecked, "the settings were changed")
            : !double.IsFinite(measured.Value) ? (Claim.Failed, "")
            : paperOnly && quick ? (Claim.NotChecked, "needs paper scale")
            : holdsWith(0) ? (Holds, "")
            : ours is var (value, tolerance) && Math.Abs(measured.Value - value) <= tolerance + noise ? (Claim.Differs, $"pinned at {Stated(value)} ± {Stated(tolerance)}")
            : quick && holdsWith(noise) ? (Claim.NotChecked, "too short a run to tell")
            : (Claim.Failed, "");
        string? remark = ShippedSettings ? null : holdsWith(0) ? Claim.HoldsHere : Claim.DoesNotHoldHere;
        Report(id, statement, published, measured, status, detail == "" || reason == "" ? detail + reason : $"{detail}; {reason}", remark);
    }

    private void Report(string id, string statement, string published, Estimate measured, string status, string detail, string? remark = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(id);
        ArgumentException.ThrowIfNullOrWhiteSpace(statement);
        if (status == Claim.Failed && Exploring)
        {
            (status, remark) = (Claim.NotChecked, Claim.DoesNotHoldHere);
        }

        Show(new Claim(source, id, statement, Scale.Name, published, measured, status, detail) { Remark = remark });
    }

    private static Func<double, bool> Within(double value, double low, double high) => slack => value >= low - slack && value <= high + slack;

    private static double Error(Estimate estimate) => double.IsFinite(estimate.StandardError) ? estimate.StandardError : 0;

    private static string Stated(double value) => Text.Number(value, 6);
}
