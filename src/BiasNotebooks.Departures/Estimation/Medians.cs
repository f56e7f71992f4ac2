using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Correction;

/// <summary>
/// Medians by quickselect. The screen takes five of each group in a window. On noise, MathNet's spends most of its time
/// on branches that cannot be predicted, and this has none.
/// </summary>
internal static class Medians
{
    /// <param name="values">The values, which are left in another order.</param>
    public static double Of(Span<double> values)
    {
        if (values.IsEmpty)
        {
            return double.NaN;
        }

        int middle = values.Length / 2;
        double upper = Select(values, middle);
        return values.Length % 2 == 1 ? upper : (TensorPrimitives.Max<double>(values[..middle]) + upper) / 2;
    }

    /// <summary>The value of a rank, from 0. None that is greater is left before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Select(Span<double> values, int rank)
    {
        for (ulong draw = 1; values.Length > 1; draw++)
        {
            double pivot = values[(int)(Fingerprints.Mix(draw) % (uint)values.Length)];
            int front = ToFront(values, below: pivot);
            if (front == 0)
            {
                // The pivot is the least, and many may equal it.
                front = ToFront(values, below: Math.BitIncrement(pivot));
                if (rank < front || front == 0)
                {
                    return pivot;
                }
            }

            values = rank < front ? values[..front] : values[front..];
            rank -= rank < front ? 0 : front;
        }

        return values[0];
    }

    /// <returns>The number of values that it moved.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ToFront(Span<double> values, double below)
    {
        int front = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double value = values[i];
            values[i] = values[front];
            values[front] = value;
            front += value < below ? 1 : 0;
        }

        return front;
    }
}
