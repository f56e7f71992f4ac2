using System.Globalization;
using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Diagnostics;

/// <summary>A measured value with its sampling uncertainty. Arithmetic treats two estimates as independent.</summary>
/// <param name="Value">The measured value.</param>
/// <param name="StandardError">One standard error: 0 for an exact value, NaN where one sample cannot tell.</param>
public readonly record struct Estimate(double Value, double StandardError = 0)
{
    /// <summary>The mean of independent samples, with its standard error.</summary>
    public static Estimate MeanOf(IEnumerable<double> samples)
    {
        double[] values = [.. samples];
        return new(values.Mean(), values.StandardDeviation() / Math.Sqrt(values.Length));
    }

    /// <summary>The mean of a correlated series, with the standard error of the means of consecutive blocks.</summary>
    public static Estimate BlockMeanOf(IEnumerable<double> series, int blocks = 10)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(blocks, 2);
        double[] values = [.. series];
        long count = Math.Min(blocks, values.Length);
        var means = Enumerable.Range(0, (int)count)
            .Select(b => values[(int)(b * (long)values.Length / count)..(int)((b + 1L) * values.Length / count)].Mean());
        return new(values.Mean(), MeanOf(means).StandardError);
    }

    /// <summary>An exact value.</summary>
    public static implicit operator Estimate(double value) => new(value);

    /// <summary>The sum of two independent estimates.</summary>
    public static Estimate operator +(Estimate a, Estimate b) => new(a.Value + b.Value, double.Hypot(a.StandardError, b.StandardError));

    /// <summary>The difference of two independent estimates.</summary>
    public static Estimate operator -(Estimate a, Estimate b) => new(a.Value - b.Value, double.Hypot(a.StandardError, b.StandardError));

    /// <summary>The product of two independent estimates, to first order.</summary>
    public static Estimate operator *(Estimate a, Estimate b) =>
        new(a.Value * b.Value, double.Hypot(a.StandardError * b.Value, b.StandardError * a.Value));

    /// <summary>The ratio of two independent estimates, to first order.</summary>
    public static Estimate operator /(Estimate a, Estimate b) =>
        new(a.Value / b.Value, double.Hypot(a.StandardError / b.Value, b.StandardError * a.Value / (b.Value * b.Value)));

    /// <summary>The magnitude, with the same standard error.</summary>
    public Estimate Abs() => this with { Value = Math.Abs(Value) };

    /// <summary>The square root, with its standard error to first order.</summary>
    public Estimate Sqrt() => new(Math.Sqrt(Value), StandardError == 0 ? 0 : StandardError / (2 * Math.Sqrt(Value)));

    /// <summary>The value, followed by its standard error where it has one.</summary>
    public override string ToString() => StandardError > 0
        ? string.Create(CultureInfo.InvariantCulture, $"{Value:G4} ± {StandardError:G2}")
        : Value.ToString("G4", CultureInfo.InvariantCulture);
}
