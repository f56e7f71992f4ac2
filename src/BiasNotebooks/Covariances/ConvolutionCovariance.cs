using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace BiasNotebooks.Covariances;

/// <summary>
/// A correlation along a long ring or line whose root is a short convolution, so that its cost is linear in the size.
/// On a line, the control vector reaches beyond both ends. Correlations are exact to about 1e-7.
/// </summary>
internal sealed class ConvolutionCovariance(int size, double[] kernel, bool periodic) : Covariance
{
    public override int Size => size;

    public override int Rank => periodic ? size : size + kernel.Length - 1;

    /// <summary>The root of the correlation at each lag, from its spectrum; null if it is indefinite or not short.</summary>
    public static ConvolutionCovariance? TryCreate(int size, bool periodic, Func<int, double> correlation)
    {
        int n = periodic ? size : (int)BitOperations.RoundUpToPowerOf2((uint)(2 * size));
        Complex[] row = [.. Enumerable.Range(0, n).Select(j => new Complex(correlation(Math.Min(Math.Min(j, n - j), size - 1)), 0))];
        Fourier.Forward(row, FourierOptions.Matlab);
        double largest = row.Max(eigenvalue => eigenvalue.Real);
        if (row.Any(eigenvalue => eigenvalue.Real < -1e-10 * largest))
        {
            return null;
        }

        row = [.. row.Select(eigenvalue => new Complex(eigenvalue.Real > 1e-15 * largest ? Math.Sqrt(eigenvalue.Real) : 0, 0))];
        Fourier.Inverse(row, FourierOptions.Matlab);
        int reach = Array.FindLastIndex(row, n / 2, weight => Math.Abs(weight.Real) > 1e-7 * row[0].Real);
        return reach < size / 4 ? new(size, [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(j => row[Math.Abs(j)].Real)], periodic) : null;
    }

    public override void ApplyRoot(ReadOnlySpan<double> control, Span<double> values)
    {
        values.Clear();
        for (int j = 0; j < kernel.Length; j++)
        {
            int straight = Math.Min(size, Rank - j);
            Spans.AddScaled(values, kernel[j], control.Slice(j, straight));
            Spans.AddScaled(values[straight..], kernel[j], control[..(size - straight)]);
        }
    }

    public override void ApplyRootTranspose(ReadOnlySpan<double> values, Span<double> control)
    {
        control.Clear();
        for (int j = 0; j < kernel.Length; j++)
        {
            int straight = Math.Min(size, Rank - j);
            Spans.AddScaled(control[j..], kernel[j], values[..straight]);
            Spans.AddScaled(control, kernel[j], values[straight..]);
        }
    }
}
