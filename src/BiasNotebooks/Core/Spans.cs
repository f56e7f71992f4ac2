using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BiasNotebooks.Core;

/// <summary>
/// The vector operations of every inner loop. On vectors of a few dozen numbers these are several times faster than a
/// call into <see cref="TensorPrimitives"/>.
/// </summary>
public static class Spans
{
    /// <summary>Work arrays of up to this many numbers go on the stack, which saves a small cycle much of its time.</summary>
    internal const int MostOnStack = 256;

    private static nint Width => Vector<double>.Count;

    /// <summary>y ← y + factor · x, over the length of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        ref double from = ref MemoryMarshal.GetReference(x), to = ref MemoryMarshal.GetReference(y[..x.Length]);
        var factors = new Vector<double>(factor);
        nint i = 0, length = x.Length;
        for (nint last = length - (2 * Width); i <= last; i += 2 * Width)
        {
            Vector<double> first = Fma(At(ref from, i), factors, At(ref to, i));
            Vector<double> second = Fma(At(ref from, i + Width), factors, At(ref to, i + Width));
            first.StoreUnsafe(ref to, (nuint)i);
            second.StoreUnsafe(ref to, (nuint)(i + Width));
        }

        if (i <= length - Width)
        {
            Fma(At(ref from, i), factors, At(ref to, i)).StoreUnsafe(ref to, (nuint)i);
            i += Width;
        }

        for (; i < length; i++)
        {
            Unsafe.Add(ref to, i) += factor * Unsafe.Add(ref from, i);
        }
    }

    /// <summary>The inner product, over the length of x. The order of summation depends only on that length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref double a = ref MemoryMarshal.GetReference(x), b = ref MemoryMarshal.GetReference(y[..x.Length]);
        Vector<double> even = default, odd = default;
        nint i = 0, length = x.Length;
        for (nint last = length - (2 * Width); i <= last; i += 2 * Width)
        {
            even = Fma(At(ref a, i), At(ref b, i), even);
            odd = Fma(At(ref a, i + Width), At(ref b, i + Width), odd);
        }

        if (i <= length - Width)
        {
            even = Fma(At(ref a, i), At(ref b, i), even);
            i += Width;
        }

        double sum = Vector.Sum(even + odd);
        for (; i < length; i++)
        {
            sum += Unsafe.Add(ref a, i) * Unsafe.Add(ref b, i);
        }

        return sum;
    }

    /// <summary>x ← factor · x.</summary>
    public static void Scale(Span<double> x, double factor) => TensorPrimitives.Multiply(x, factor, x);

    /// <summary>The mean. The order of summation depends only on the length.</summary>
    public static double Mean(ReadOnlySpan<double> x)
    {
        Vector<double> sums = default;
        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            sums += At(ref MemoryMarshal.GetReference(x), i);
        }

        double sum = Vector.Sum(sums);
        for (; i < x.Length; i++)
        {
            sum += x[i];
        }

        return sum / x.Length;
    }

    /// <summary>The root of the mean square.</summary>
    public static double Rms(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x) / x.Length);

    /// <summary>Copies numbers into single precision, or returns false at the first that this would change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryNarrow(ReadOnlySpan<double> values, Span<float> singles)
    {
        int i = 0;
        for (; i <= values.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Vector<double> front = new(values[i..]), back = new(values[(i + Vector<double>.Count)..]);
            Vector<float> narrowed = Vector.Narrow(front, back);
            if (!front.Equals(Vector.WidenLower(narrowed)) || !back.Equals(Vector.WidenUpper(narrowed)))
            {
                return false;
            }

            narrowed.CopyTo(singles[i..]);
        }

        for (; i < values.Length; i++)
        {
            singles[i] = (float)values[i];
            if (!values[i].Equals(singles[i]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Four inner products with x, each summed as <see cref="Dot"/> would. They share the loads of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void FourDots(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        ReadOnlySpan<double> d,
        Span<double> products)
    {
        ref double ofX = ref MemoryMarshal.GetReference(x);
        ref double ofA = ref MemoryMarshal.GetReference(a[..x.Length]), ofB = ref MemoryMarshal.GetReference(b[..x.Length]);
        ref double ofC = ref MemoryMarshal.GetReference(c[..x.Length]), ofD = ref MemoryMarshal.GetReference(d[..x.Length]);
        Vector<double> evenA = default, evenB = default, evenC = default, evenD = default;
        Vector<double> oddA = default, oddB = default, oddC = default, oddD = default;
        nint i = 0, last = x.Length - Width;
        while (i <= last)
        {
            Vector<double> shared = At(ref ofX, i);
            evenA = Fma(shared, At(ref ofA, i), evenA);
            evenB = Fma(shared, At(ref ofB, i), evenB);
            evenC = Fma(shared, At(ref ofC, i), evenC);
            evenD = Fma(shared, At(ref ofD, i), evenD);
            i += Width;
            if (i > last)
            {
                break;
            }

            shared = At(ref ofX, i);
            oddA = Fma(shared, At(ref ofA, i), oddA);
            oddB = Fma(shared, At(ref ofB, i), oddB);
            oddC = Fma(shared, At(ref ofC, i), oddC);
            oddD = Fma(shared, At(ref ofD, i), oddD);
            i += Width;
        }

        double sumA = Vector.Sum(evenA + oddA), sumB = Vector.Sum(evenB + oddB);
        double sumC = Vector.Sum(evenC + oddC), sumD = Vector.Sum(evenD + oddD);
        for (; i < x.Length; i++)
        {
            double shared = Unsafe.Add(ref ofX, i);
            sumA += shared * Unsafe.Add(ref ofA, i);
            sumB += shared * Unsafe.Add(ref ofB, i);
            sumC += shared * Unsafe.Add(ref ofC, i);
            sumD += shared * Unsafe.Add(ref ofD, i);
        }

        (products[0], products[1], products[2], products[3]) = (sumA, sumB, sumC, sumD);
    }

    /// <summary>Writes x · y, element by element, to a product that may be either of them.</summary>
    internal static void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> product)
    {
        ref double a = ref MemoryMarshal.GetReference(x), b = ref MemoryMarshal.GetReference(y[..x.Length]);
        ref double to = ref MemoryMarshal.GetReference(product[..x.Length]);
        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (At(ref a, i) * At(ref b, i)).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < x.Length; i++)
        {
            product[i] = x[i] * y[i];
        }
    }

    /// <summary>Writes x − y to a difference that may be either of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void Subtract(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> difference)
    {
        Require.Length(y.Length, x.Length, "An estimate", "what it is compared with");
        ref double a = ref MemoryMarshal.GetReference(x), b = ref MemoryMarshal.GetReference(y);
        ref double to = ref MemoryMarshal.GetReference(difference[..x.Length]);
        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (At(ref a, i) - At(ref b, i)).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < x.Length; i++)
        {
            difference[i] = x[i] - y[i];
        }
    }

    internal static double[] Difference(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var difference = new double[x.Length];
        Subtract(x, y, difference);
        return difference;
    }

    /// <summary>For a few numbers, this is several times faster than a spread or a clone.</summary>
    internal static double[] Copy(ReadOnlySpan<double> x) => x.ToArray();

    internal static bool AreFinite(ReadOnlySpan<double> x) => double.IsFinite(Dot(x, x)) || TensorPrimitives.IsFiniteAll(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Vector<double> At(ref double first, nint index) => Vector.LoadUnsafe(ref first, (nuint)index);

    /// <summary>a · b + c, fused where the processor can. A browser cannot, and is three times slower for being asked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Vector<double> Fma(Vector<double> a, Vector<double> b, Vector<double> c) =>
        OperatingSystem.IsBrowser() ? (a * b) + c : Vector.MultiplyAddEstimate(a, b, c);
}
