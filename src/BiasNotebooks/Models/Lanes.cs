using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.CompilerServices.Unsafe;
using Doubles = System.Numerics.Vector<double>;
using Singles = System.Numerics.Vector<float>;
using WideDoubles = System.Runtime.Intrinsics.Vector512<double>;
using WideSingles = System.Runtime.Intrinsics.Vector512<float>;

namespace BiasNotebooks.Models;

/// <summary>
/// What a kernel needs to be written once for both precisions and two widths. The lanes of a <see cref="Vector{T}"/>
/// form a circle, and a <see cref="Vector512{T}"/> holds two such circles, which no operation mixes. The compiler keeps
/// only the line of each type. A struct around the vector would cost it 5%.
/// </summary>
internal static class Lanes
{
    extension<TVector>(TVector)
        where TVector : unmanaged
    {
        [MethodImpl(AggressiveInlining)]
        public static TVector operator +(TVector a, TVector b) =>
            typeof(TVector) == typeof(Doubles) ? BitCast<Doubles, TVector>(
                BitCast<TVector, Doubles>(a) + BitCast<TVector, Doubles>(b))
            : typeof(TVector) == typeof(Singles) ? BitCast<Singles, TVector>(
                BitCast<TVector, Singles>(a) + BitCast<TVector, Singles>(b))
            : typeof(TVector) == typeof(WideDoubles) ? BitCast<WideDoubles, TVector>(
                BitCast<TVector, WideDoubles>(a) + BitCast<TVector, WideDoubles>(b))
            : BitCast<WideSingles, TVector>(BitCast<TVector, WideSingles>(a) + BitCast<TVector, WideSingles>(b));

        [MethodImpl(AggressiveInlining)]
        public static TVector operator -(TVector a, TVector b) =>
            typeof(TVector) == typeof(Doubles) ? BitCast<Doubles, TVector>(
                BitCast<TVector, Doubles>(a) - BitCast<TVector, Doubles>(b))
            : typeof(TVector) == typeof(Singles) ? BitCast<Singles, TVector>(
                BitCast<TVector, Singles>(a) - BitCast<TVector, Singles>(b))
            : typeof(TVector) == typeof(WideDoubles) ? BitCast<WideDoubles, TVector>(
                BitCast<TVector, WideDoubles>(a) - BitCast<TVector, WideDoubles>(b))
            : BitCast<WideSingles, TVector>(BitCast<TVector, WideSingles>(a) - BitCast<TVector, WideSingles>(b));

        [MethodImpl(AggressiveInlining)]
        public static TVector operator *(TVector a, TVector b) =>
            typeof(TVector) == typeof(Doubles) ? BitCast<Doubles, TVector>(
                BitCast<TVector, Doubles>(a) * BitCast<TVector, Doubles>(b))
            : typeof(TVector) == typeof(Singles) ? BitCast<Singles, TVector>(
                BitCast<TVector, Singles>(a) * BitCast<TVector, Singles>(b))
            : typeof(TVector) == typeof(WideDoubles) ? BitCast<WideDoubles, TVector>(
                BitCast<TVector, WideDoubles>(a) * BitCast<TVector, WideDoubles>(b))
            : BitCast<WideSingles, TVector>(BitCast<TVector, WideSingles>(a) * BitCast<TVector, WideSingles>(b));
    }

    [MethodImpl(AggressiveInlining)]
    public static TVector All<TVector>(double value)
        where TVector : unmanaged =>
        typeof(TVector) == typeof(Doubles) ? BitCast<Doubles, TVector>(Vector.Create(value))
        : typeof(TVector) == typeof(Singles) ? BitCast<Singles, TVector>(Vector.Create((float)value))
        : typeof(TVector) == typeof(WideDoubles) ? BitCast<WideDoubles, TVector>(Vector512.Create(value))
        : BitCast<WideSingles, TVector>(Vector512.Create((float)value));

    /// <summary>a · b + c, fused where the processor can.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TVector Fma<TVector>(TVector a, TVector b, TVector c)
        where TVector : unmanaged =>
        OperatingSystem.IsBrowser() ? (a * b) + c
        : typeof(TVector) == typeof(Doubles) ? BitCast<Doubles, TVector>(Vector.MultiplyAddEstimate(
            BitCast<TVector, Doubles>(a), BitCast<TVector, Doubles>(b), BitCast<TVector, Doubles>(c)))
        : typeof(TVector) == typeof(Singles) ? BitCast<Singles, TVector>(Vector.MultiplyAddEstimate(
            BitCast<TVector, Singles>(a), BitCast<TVector, Singles>(b), BitCast<TVector, Singles>(c)))
        : typeof(TVector) == typeof(WideDoubles) ? BitCast<WideDoubles, TVector>(Vector512.MultiplyAddEstimate(
            BitCast<TVector, WideDoubles>(a), BitCast<TVector, WideDoubles>(b), BitCast<TVector, WideDoubles>(c)))
        : BitCast<WideSingles, TVector>(Vector512.MultiplyAddEstimate(
            BitCast<TVector, WideSingles>(a), BitCast<TVector, WideSingles>(b), BitCast<TVector, WideSingles>(c)));

    /// <summary>a · b − c, likewise.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TVector Fms<TVector>(TVector a, TVector b, TVector c)
        where TVector : unmanaged =>
        OperatingSystem.IsBrowser() ? (a * b) - c
        : typeof(TVector) == typeof(Doubles) ? BitCast<Doubles, TVector>(Vector.MultiplyAddEstimate(
            BitCast<TVector, Doubles>(a), BitCast<TVector, Doubles>(b), -BitCast<TVector, Doubles>(c)))
        : typeof(TVector) == typeof(Singles) ? BitCast<Singles, TVector>(Vector.MultiplyAddEstimate(
            BitCast<TVector, Singles>(a), BitCast<TVector, Singles>(b), -BitCast<TVector, Singles>(c)))
        : typeof(TVector) == typeof(WideDoubles) ? BitCast<WideDoubles, TVector>(Vector512.MultiplyAddEstimate(
            BitCast<TVector, WideDoubles>(a), BitCast<TVector, WideDoubles>(b), -BitCast<TVector, WideDoubles>(c)))
        : BitCast<WideSingles, TVector>(Vector512.MultiplyAddEstimate(
            BitCast<TVector, WideSingles>(a), BitCast<TVector, WideSingles>(b), -BitCast<TVector, WideSingles>(c)));

    /// <summary>The <see cref="Shuffle"/> by which each lane takes the value so many bytes on, round its circle.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TVector Rotation<TVector>(int bytes)
        where TVector : unmanaged
    {
        int words = bytes / sizeof(int), inACircle = Vector<int>.Count;
        if (SizeOf<TVector>() == SizeOf<Vector<int>>())
        {
            return BitCast<Vector<int>, TVector>((Vector<int>.Indices + new Vector<int>(words)) & new Vector<int>(inACircle - 1));
        }

        Vector512<int> circle = Vector512<int>.Indices & Vector512.Create(inACircle);
        Vector512<int> within = (Vector512<int>.Indices + Vector512.Create(words)) & Vector512.Create(inACircle - 1);
        return BitCast<Vector512<int>, TVector>(circle + within);
    }

    /// <summary>Rearranges a vector's 32-bit words.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TVector Shuffle<TVector>(TVector words, TVector order)
        where TVector : unmanaged =>
        SizeOf<TVector>() == 64 ? BitCast<Vector512<int>, TVector>(
            Vector512.ShuffleNative(BitCast<TVector, Vector512<int>>(words), BitCast<TVector, Vector512<int>>(order)))
        : SizeOf<TVector>() == 32 ? BitCast<Vector256<int>, TVector>(
            Vector256.ShuffleNative(BitCast<TVector, Vector256<int>>(words), BitCast<TVector, Vector256<int>>(order)))
        : BitCast<Vector128<int>, TVector>(
            Vector128.ShuffleNative(BitCast<TVector, Vector128<int>>(words), BitCast<TVector, Vector128<int>>(order)));
}
