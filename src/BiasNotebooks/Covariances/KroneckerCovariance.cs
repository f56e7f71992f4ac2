using System.Buffers;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Covariances;

/// <summary>A covariance on a grid that is a product of one along each axis, the fastest-varying first. Its root is applied axis by axis.</summary>
internal sealed class KroneckerCovariance(Covariance[] axes) : Covariance
{
    private readonly int _largest = axes.Aggregate(1, (size, axis) => size * Math.Max(axis.Size, axis.Rank));

    public override int Size { get; } = axes.Aggregate(1, (size, axis) => size * axis.Size);

    public override int Rank { get; } = axes.Aggregate(1, (rank, axis) => rank * axis.Rank);

    public override void ApplyRoot(ReadOnlySpan<double> control, Span<double> values) => Apply(control, values, transpose: false);

    public override void ApplyRootTranspose(ReadOnlySpan<double> values, Span<double> control) => Apply(values, control, transpose: true);

    // Each pass works along the contiguous axis and stores it as the slowest, so that after the last the order is restored.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Apply(ReadOnlySpan<double> input, Span<double> output, bool transpose)
    {
        double[] work = ArrayPool<double>.Shared.Rent(3 * _largest);
        for (int a = 0; a < axes.Length; a++)
        {
            var (from, to) = transpose ? (axes[a].Size, axes[a].Rank) : (axes[a].Rank, axes[a].Size);
            int lines = input.Length / from;
            Span<double> line = work.AsSpan(2 * _largest, to), result = a == axes.Length - 1 ? output : work.AsSpan(a % 2 * _largest, lines * to);
            for (int l = 0; l < lines; l++)
            {
                if (transpose)
                {
                    axes[a].ApplyRootTranspose(input.Slice(l * from, from), line);
                }
                else
                {
                    axes[a].ApplyRoot(input.Slice(l * from, from), line);
                }

                for (int i = 0; i < line.Length; i++)
                {
                    result[(i * lines) + l] = line[i];
                }
            }

            input = result;
        }

        ArrayPool<double>.Shared.Return(work);
    }
}
