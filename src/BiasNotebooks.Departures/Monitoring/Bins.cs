using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BiasNotebooks.Correction;

/// <summary>
/// Weighted sums of the departures in one bin, which is numbered by X and Y. It is stored as these bytes.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal record struct Bin(double X, double Y, double Weight, double Before, double WeightAfter, double After)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Bin other)
    {
        Weight += other.Weight;
        Before += other.Before;
        WeightAfter += other.WeightAfter;
        After += other.After;
    }
}

/// <summary>
/// Bins over a line or a plane whose range is not known beforehand. Only those that hold something are kept, and their
/// width doubles whenever there are too many. So a wild value costs one bin, and a chain needs no second look at old
/// rows.
/// </summary>
/// <param name="Most">The most bins to keep.</param>
internal sealed record Bins(int Most)
{
    private readonly short[] _guesses = new short[BitOperations.RoundUpToPowerOf2((uint)(2 * Most))];

    public double Width { get; set; } = Math.ScaleB(1, -60);

    /// <summary>The bins, in order of X and then of Y.</summary>
    public List<Bin> Cells { get; init; } = [];

    public Bins Copy() => new(Most) { Width = Width, Cells = [.. Cells] };

    /// <summary>A copy without the sums after correction.</summary>
    public Bins Uncorrected() =>
        new(Most) { Width = Width, Cells = Cells.ConvertAll(bin => bin with { WeightAfter = 0, After = 0 }) };

    /// <summary>Adds each departure's sums to the bin of its place, unless that is not known.</summary>
    /// <param name="xs">The places.</param>
    /// <param name="ys">Their second coordinates, or none on a line.</param>
    /// <param name="sums">The sums.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> xs, ReadOnlySpan<double> ys, ReadOnlySpan<Bin> sums)
    {
        // The width is a power of two, so its inverse is exact.
        double scale = 1 / Width;
        for (int i = 0; i < xs.Length; i++)
        {
            double x = Math.Floor(xs[i] * scale);
            double y = ys.IsEmpty ? 0 : Math.Floor(ys[i] * scale);
            if (!double.IsFinite(x + y))
            {
                continue;
            }

            At(x, y).Add(sums[i]);
            while (Cells.Count > Most)
            {
                Widen(Math.Max(2, FactorThatJoinsNone()));
                scale = 1 / Width;
            }
        }
    }

    /// <summary>Multiplies the width by a power of two.</summary>
    public void Widen(double factor = 2)
    {
        using IMemoryOwner<Bin> lent = MemoryPool<Bin>.Shared.Rent(Cells.Count);
        Span<Bin> narrow = lent.Memory.Span[..Cells.Count];
        Cells.CopyTo(narrow);
        Cells.Clear();
        Width *= factor;
        foreach (Bin bin in narrow)
        {
            At(Math.Floor(bin.X / factor), Math.Floor(bin.Y / factor)).Add(bin);
        }
    }

    public void Scale(double factor)
    {
        foreach (ref Bin bin in CollectionsMarshal.AsSpan(Cells))
        {
            bin = new(
                bin.X,
                bin.Y,
                factor * bin.Weight,
                factor * bin.Before,
                factor * bin.WeightAfter,
                factor * bin.After);
        }
    }

    /// <summary>A power of two within which no two bins lie. It saves most of the doublings from the first width.</summary>
    private double FactorThatJoinsNone()
    {
        ReadOnlySpan<Bin> cells = CollectionsMarshal.AsSpan(Cells);
        double least = double.MaxValue;
        for (int k = 1; k < cells.Length && least > 1; k++)
        {
            for (int other = k - 1; other >= 0 && cells[k].X - cells[other].X < least; other--)
            {
                double apart = Math.Max(cells[k].X - cells[other].X, Math.Abs(cells[k].Y - cells[other].Y));
                least = Math.Min(least, apart);
            }
        }

        return Math.ScaleB(1, Math.ILogB(least));
    }

    /// <summary>The bin with a number. Where it was last found is nearly always where it still is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Bin At(double x, double y)
    {
        Span<Bin> cells = CollectionsMarshal.AsSpan(Cells);
        ref short at = ref _guesses[double.ConvertToIntegerNative<long>(x + (37 * y)) & (_guesses.Length - 1)];
        if (at < cells.Length && cells[at].X == x && cells[at].Y == y)
        {
            return ref cells[at];
        }

        at = Search(x, y);
        return ref CollectionsMarshal.AsSpan(Cells)[at];
    }

    /// <summary>The position of the bin with a number, which is made if need be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private short Search(double x, double y)
    {
        Span<Bin> cells = CollectionsMarshal.AsSpan(Cells);
        int low = 0;
        for (int high = cells.Length; low < high;)
        {
            int middle = (low + high) / 2;
            bool isAfter = cells[middle].X < x || (cells[middle].X == x && cells[middle].Y < y);
            (low, high) = isAfter ? (middle + 1, high) : (low, middle);
        }

        if (low == cells.Length || cells[low].X != x || cells[low].Y != y)
        {
            Cells.Insert(low, new() { X = x, Y = y });
        }

        return (short)low;
    }
}
