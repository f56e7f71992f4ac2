using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Correction;

/// <summary>Puts a table's rows in order of time.</summary>
internal static class TimeOrder
{
    /// <summary>Rows of one time keep their order, so that sums are taken in the same order however a run is split.</summary>
    public static void Sort(int[] rows, DepartureTable table)
    {
        int inOrder = 1;
        while (inOrder < rows.Length && table.Times[rows[inOrder - 1]] <= table.Times[rows[inOrder]])
        {
            inOrder++;
        }

        if (inOrder >= rows.Length)
        {
            return;
        }

        long earliest = long.MaxValue;
        var times = new long[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            times[i] = table.Times[rows[i]].Ticks;
            earliest = Math.Min(earliest, times[i]);
        }

        TensorPrimitives.Subtract(times, earliest, times);
        RadixSort(times, rows);
    }

    /// <summary>Makes a run on a table, or on a sorted copy if its rows are shuffled, since reading them by time would then mostly be waiting for memory.</summary>
    public static CorrectionResult Run(DepartureTable table, Func<DepartureTable, CorrectionResult> run)
    {
        int stepsBack = 0;
        for (int row = 1; row < table.Count; row++)
        {
            stepsBack += table.Times[row] < table.Times[row - 1] ? 1 : 0;
        }

        if (stepsBack < 10_000 || stepsBack < table.Count / 4)
        {
            return run(table);
        }

        int[] order = [.. Enumerable.Range(0, table.Count)];
        Sort(order, table);
        return run(table.Reordered(order)).For(table, order);
    }

    /// <summary>Sorts by eleven bits of the keys at a time, from the lowest that differ. It is stable, and several times as fast as a sort by comparisons.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RadixSort(long[] keys, int[] rows)
    {
        const int Bits = 11, Mask = (1 << Bits) - 1;
        long usedBits = 0;
        foreach (long key in keys)
        {
            usedBits |= key;
        }

        int[] from = rows, to = new int[rows.Length];
        var movedKeys = new long[keys.Length];
        for (int shift = BitOperations.TrailingZeroCount(usedBits); shift < 64 && usedBits >> shift > 0; shift += Bits)
        {
            var starts = new int[Mask + 2];
            foreach (long key in keys)
            {
                starts[1 + ((key >> shift) & Mask)]++;
            }

            for (int digit = 1; digit < starts.Length; digit++)
            {
                starts[digit] += starts[digit - 1];
            }

            for (int i = 0; i < keys.Length; i++)
            {
                int place = starts[(keys[i] >> shift) & Mask]++;
                (movedKeys[place], to[place]) = (keys[i], from[i]);
            }

            (keys, movedKeys, from, to) = (movedKeys, keys, to, from);
        }

        from.CopyTo(rows, 0);
    }
}
