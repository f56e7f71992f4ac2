using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace BiasNotebooks.Models;

/// <summary>
/// A vector as a kernel needs it, to be written once for both precisions and both widths. Its lanes form one circle
/// or two, each as wide as <see cref="Vector{T}"/>. No operation mixes two circles.
/// </summary>
internal interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a);

    static abstract TSelf All(double value);

    /// <summary>a · b + c, fused where the processor can.</summary>
    static abstract TSelf Fma(TSelf a, TSelf b, TSelf c);

    /// <summary>The order in which each lane takes the value so many lanes on, round its circle.</summary>
    static abstract TSelf Rotation(int lanes);

    /// <summary>Rearranges a vector's 32-bit words, in the order of a <see cref="Rotation"/>.</summary>
    static abstract TSelf Shuffle(TSelf values, TSelf order);
}

/// <summary>The vector that .NET chooses.</summary>
/// <typeparam name="T">Double or float.</typeparam>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct OneCircle<T>(Vector<T> lanes) : ILanes<OneCircle<T>>
    where T : unmanaged, INumber<T>
{
    private readonly Vector<T> _lanes = lanes;

    [MethodImpl(AggressiveInlining)]
    public static OneCircle<T> operator +(OneCircle<T> a, OneCircle<T> b) => new(a._lanes + b._lanes);

    [MethodImpl(AggressiveInlining)]
    public static OneCircle<T> operator -(OneCircle<T> a, OneCircle<T> b) => new(a._lanes - b._lanes);

    [MethodImpl(AggressiveInlining)]
    public static OneCircle<T> operator *(OneCircle<T> a, OneCircle<T> b) => new(a._lanes * b._lanes);

    [MethodImpl(AggressiveInlining)]
    public static OneCircle<T> operator -(OneCircle<T> a) => new(-a._lanes);

    [MethodImpl(AggressiveInlining)]
    public static OneCircle<T> All(double value) => new(new(T.CreateTruncating(value)));

    [MethodImpl(AggressiveInlining)]
    public static OneCircle<T> Fma(OneCircle<T> a, OneCircle<T> b, OneCircle<T> c) => new(
        OperatingSystem.IsBrowser() ? (a._lanes * b._lanes) + c._lanes
        : typeof(T) == typeof(double) ? Vector.MultiplyAddEstimate(a.As<double>(), b.As<double>(), c.As<double>()).As<double, T>()
        : Vector.MultiplyAddEstimate(a.As<float>(), b.As<float>(), c.As<float>()).As<float, T>());

    [MethodImpl(AggressiveInlining)]
    public static OneCircle<T> Rotation(int lanes)
    {
        int words = lanes * Unsafe.SizeOf<T>() / sizeof(int);
        Vector<int> order = (Vector<int>.Indices + new Vector<int>(words)) & new Vector<int>(Vector<int>.Count - 1);
        return new(order.As<int, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public static OneCircle<T> Shuffle(OneCircle<T> values, OneCircle<T> order)
    {
        Vector<int> words = values.As<int>(), from = order.As<int>();
        if (Vector<int>.Count == Vector512<int>.Count)
        {
            return new(Vector512.ShuffleNative(words.AsVector512(), from.AsVector512()).AsVector().As<int, T>());
        }

        if (Vector<int>.Count == Vector256<int>.Count)
        {
            return new(Vector256.ShuffleNative(words.AsVector256(), from.AsVector256()).AsVector().As<int, T>());
        }

        return new(Vector128.ShuffleNative(words.AsVector128(), from.AsVector128()).AsVector().As<int, T>());
    }

    [MethodImpl(AggressiveInlining)]
    private Vector<TOther> As<TOther>() => _lanes.As<T, TOther>();
}

/// <summary>Two vectors of 256 bits in one of 512. Each gets the very numbers that it would alone.</summary>
/// <typeparam name="T">Double or float.</typeparam>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct TwoCircles<T>(Vector512<T> lanes) : ILanes<TwoCircles<T>>
    where T : unmanaged, INumber<T>
{
    private readonly Vector512<T> _lanes = lanes;

    [MethodImpl(AggressiveInlining)]
    public static TwoCircles<T> operator +(TwoCircles<T> a, TwoCircles<T> b) => new(a._lanes + b._lanes);

    [MethodImpl(AggressiveInlining)]
    public static TwoCircles<T> operator -(TwoCircles<T> a, TwoCircles<T> b) => new(a._lanes - b._lanes);

    [MethodImpl(AggressiveInlining)]
    public static TwoCircles<T> operator *(TwoCircles<T> a, TwoCircles<T> b) => new(a._lanes * b._lanes);

    [MethodImpl(AggressiveInlining)]
    public static TwoCircles<T> operator -(TwoCircles<T> a) => new(-a._lanes);

    [MethodImpl(AggressiveInlining)]
    public static TwoCircles<T> All(double value) => new(Vector512.Create(T.CreateTruncating(value)));

    [MethodImpl(AggressiveInlining)]
    public static TwoCircles<T> Fma(TwoCircles<T> a, TwoCircles<T> b, TwoCircles<T> c) => new(
        typeof(T) == typeof(double)
            ? Vector512.MultiplyAddEstimate(a.As<double>(), b.As<double>(), c.As<double>()).As<double, T>()
            : Vector512.MultiplyAddEstimate(a.As<float>(), b.As<float>(), c.As<float>()).As<float, T>());

    [MethodImpl(AggressiveInlining)]
    public static TwoCircles<T> Rotation(int lanes)
    {
        int words = lanes * Unsafe.SizeOf<T>() / sizeof(int);
        Vector512<int> circle = Vector512<int>.Indices & Vector512.Create(Vector256<int>.Count);
        Vector512<int> within = (Vector512<int>.Indices + Vector512.Create(words)) & Vector512.Create(Vector256<int>.Count - 1);
        return new((circle + within).As<int, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public static TwoCircles<T> Shuffle(TwoCircles<T> values, TwoCircles<T> order) =>
        new(Vector512.ShuffleNative(values.As<int>(), order.As<int>()).As<int, T>());

    [MethodImpl(AggressiveInlining)]
    private Vector512<TOther> As<TOther>() => _lanes.As<T, TOther>();
}
