namespace BiasNotebooks.Diagnostics;

/// <summary>The size and the mean of some errors, each of which is a forecast minus what verifies it.</summary>
/// <param name="Rmse">Their root mean square.</param>
/// <param name="Bias">Their mean.</param>
public readonly record struct FieldError(double Rmse, double Bias)
{
    internal static FieldError Of(ReadOnlySpan<double> errors) => new(Spans.Rms(errors), Spans.Mean(errors));

    internal static FieldError Between(ReadOnlySpan<double> estimate, ReadOnlySpan<double> verifying)
    {
        int size = estimate.Length;
        Span<double> errors = size <= Spans.MostOnStack ? stackalloc double[size] : new double[size];
        Spans.Subtract(estimate, verifying, errors);
        return Of(errors);
    }
}

/// <summary>One forecast's errors by three measures, of which a real centre has only the last two.</summary>
/// <param name="Truth">Against the truth.</param>
/// <param name="Analysis">Against the experiment's own analysis for that time.</param>
/// <param name="Anchors">
/// Against the observations without a bias model in the window that ends then, each at its own time. Their own errors
/// are included.
/// </param>
public readonly record struct ForecastErrors(FieldError Truth, FieldError Analysis, FieldError Anchors);

/// <summary>The forecast that reaches a lead in some cycle. Its errors are NaN if there is none.</summary>
/// <param name="Lead">Its length, in model time.</param>
public readonly record struct ForecastRecord(double Lead)
{
    private static readonly FieldError Unknown = new(double.NaN, double.NaN);

    /// <summary>With the model bias that its analysis estimated, if any, carried through the forecast.</summary>
    public ForecastErrors Corrected { get; init; } = new(Unknown, Unknown, Unknown);

    /// <summary>From the same analysis, with the model as it is.</summary>
    public ForecastErrors Uncorrected { get; init; } = new(Unknown, Unknown, Unknown);
}
