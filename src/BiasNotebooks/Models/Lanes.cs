using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace BiasNotebooks.Models;

/// <summary>A few numbers that one instruction works on, so that a kernel is written once for every vector width and precision.</summary>
internal interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T All(double value);

    /// <summary>a · b + c, fused where the processor can.</summary>
    static abstract T Fma(T a, T b, T c);

    /// <summary>Each lane takes the value of the next, and the last that of the first.</summary>
    static abstract T FromNext(T a);

    /// <summary>Each lane takes the value of the previous, and the first that of the last.</summary>
    static abstract T FromPrevious(T a);
}

/// <summary>No vector instructions.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct OneLane<TNumber>(TNumber v) : ILanes<OneLane<TNumber>>
    where TNumber : unmanaged, INumber<TNumber>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private readonly TNumber _v = v;

    public static int Count => 1;

    [MethodImpl(Inline)]
    public static OneLane<TNumber> operator +(OneLane<TNumber> a, OneLane<TNumber> b) => new(a._v + b._v);

    [MethodImpl(Inline)]
    public static OneLane<TNumber> operator -(OneLane<TNumber> a, OneLane<TNumber> b) => new(a._v - b._v);

    [MethodImpl(Inline)]
    public static OneLane<TNumber> operator *(OneLane<TNumber> a, OneLane<TNumber> b) => new(a._v * b._v);

    [MethodImpl(Inline)]
    public static OneLane<TNumber> All(double value) => new(TNumber.CreateTruncating(value));

    [MethodImpl(Inline)]
    public static OneLane<TNumber> Fma(OneLane<TNumber> a, OneLane<TNumber> b, OneLane<TNumber> c) => new(TNumber.MultiplyAddEstimate(a._v, b._v, c._v));

    [MethodImpl(Inline)]
    public static OneLane<TNumber> FromNext(OneLane<TNumber> a) => a;

    [MethodImpl(Inline)]
    public static OneLane<TNumber> FromPrevious(OneLane<TNumber> a) => a;
}

/// <summary>NEON or SSE2.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Lanes128<TNumber>(Vector128<TNumber> v) : ILanes<Lanes128<TNumber>>
    where TNumber : unmanaged, INumber<TNumber>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private readonly Vector128<TNumber> _v = v;

    public static int Count => Vector128<TNumber>.Count;

    [MethodImpl(Inline)]
    public static Lanes128<TNumber> operator +(Lanes128<TNumber> a, Lanes128<TNumber> b) => new(a._v + b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TNumber> operator -(Lanes128<TNumber> a, Lanes128<TNumber> b) => new(a._v - b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TNumber> operator *(Lanes128<TNumber> a, Lanes128<TNumber> b) => new(a._v * b._v);

    [MethodImpl(Inline)]
    public static Lanes128<TNumber> All(double value) => new(Vector128.Create(TNumber.CreateTruncating(value)));

    [MethodImpl(Inline)]
    public static Lanes128<TNumber> Fma(Lanes128<TNumber> a, Lanes128<TNumber> b, Lanes128<TNumber> c) => typeof(TNumber) == typeof(double)
        ? new(Vector128.MultiplyAddEstimate(a._v.AsDouble(), b._v.AsDouble(), c._v.AsDouble()).As<double, TNumber>())
        : new(Vector128.MultiplyAddEstimate(a._v.AsSingle(), b._v.AsSingle(), c._v.AsSingle()).As<float, TNumber>());

    [MethodImpl(Inline)]
    public static Lanes128<TNumber> FromNext(Lanes128<TNumber> a) => typeof(TNumber) == typeof(double)
        ? new(Vector128.Shuffle(a._v.AsDouble(), Vector128.Create(1L, 0)).As<double, TNumber>())
        : new(Vector128.Shuffle(a._v.AsSingle(), Vector128.Create(1, 2, 3, 0)).As<float, TNumber>());

    [MethodImpl(Inline)]
    public static Lanes128<TNumber> FromPrevious(Lanes128<TNumber> a) => typeof(TNumber) == typeof(double)
        ? new(Vector128.Shuffle(a._v.AsDouble(), Vector128.Create(1L, 0)).As<double, TNumber>())
        : new(Vector128.Shuffle(a._v.AsSingle(), Vector128.Create(3, 0, 1, 2)).As<float, TNumber>());
}

/// <summary>AVX2.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Lanes256<TNumber>(Vector256<TNumber> v) : ILanes<Lanes256<TNumber>>
    where TNumber : unmanaged, INumber<TNumber>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private readonly Vector256<TNumber> _v = v;

    public static int Count => Vector256<TNumber>.Count;

    [MethodImpl(Inline)]
    public static Lanes256<TNumber> operator +(Lanes256<TNumber> a, Lanes256<TNumber> b) => new(a._v + b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TNumber> operator -(Lanes256<TNumber> a, Lanes256<TNumber> b) => new(a._v - b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TNumber> operator *(Lanes256<TNumber> a, Lanes256<TNumber> b) => new(a._v * b._v);

    [MethodImpl(Inline)]
    public static Lanes256<TNumber> All(double value) => new(Vector256.Create(TNumber.CreateTruncating(value)));

    [MethodImpl(Inline)]
    public static Lanes256<TNumber> Fma(Lanes256<TNumber> a, Lanes256<TNumber> b, Lanes256<TNumber> c) => typeof(TNumber) == typeof(double)
        ? new(Vector256.MultiplyAddEstimate(a._v.AsDouble(), b._v.AsDouble(), c._v.AsDouble()).As<double, TNumber>())
        : new(Vector256.MultiplyAddEstimate(a._v.AsSingle(), b._v.AsSingle(), c._v.AsSingle()).As<float, TNumber>());

    [MethodImpl(Inline)]
    public static Lanes256<TNumber> FromNext(Lanes256<TNumber> a) => typeof(TNumber) == typeof(double)
        ? new(Vector256.Shuffle(a._v.AsDouble(), Vector256.Create(1L, 2, 3, 0)).As<double, TNumber>())
        : new(Vector256.Shuffle(a._v.AsSingle(), Vector256.Create(1, 2, 3, 4, 5, 6, 7, 0)).As<float, TNumber>());

    [MethodImpl(Inline)]
    public static Lanes256<TNumber> FromPrevious(Lanes256<TNumber> a) => typeof(TNumber) == typeof(double)
        ? new(Vector256.Shuffle(a._v.AsDouble(), Vector256.Create(3L, 0, 1, 2)).As<double, TNumber>())
        : new(Vector256.Shuffle(a._v.AsSingle(), Vector256.Create(7, 0, 1, 2, 3, 4, 5, 6)).As<float, TNumber>());
}

/// <summary>AVX-512.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Lanes512<TNumber>(Vector512<TNumber> v) : ILanes<Lanes512<TNumber>>
    where TNumber : unmanaged, INumber<TNumber>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private readonly Vector512<TNumber> _v = v;

    public static int Count => Vector512<TNumber>.Count;

    [MethodImpl(Inline)]
    public static Lanes512<TNumber> operator +(Lanes512<TNumber> a, Lanes512<TNumber> b) => new(a._v + b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TNumber> operator -(Lanes512<TNumber> a, Lanes512<TNumber> b) => new(a._v - b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TNumber> operator *(Lanes512<TNumber> a, Lanes512<TNumber> b) => new(a._v * b._v);

    [MethodImpl(Inline)]
    public static Lanes512<TNumber> All(double value) => new(Vector512.Create(TNumber.CreateTruncating(value)));

    [MethodImpl(Inline)]
    public static Lanes512<TNumber> Fma(Lanes512<TNumber> a, Lanes512<TNumber> b, Lanes512<TNumber> c) => typeof(TNumber) == typeof(double)
        ? new(Vector512.MultiplyAddEstimate(a._v.AsDouble(), b._v.AsDouble(), c._v.AsDouble()).As<double, TNumber>())
        : new(Vector512.MultiplyAddEstimate(a._v.AsSingle(), b._v.AsSingle(), c._v.AsSingle()).As<float, TNumber>());

    [MethodImpl(Inline)]
    public static Lanes512<TNumber> FromNext(Lanes512<TNumber> a) => typeof(TNumber) == typeof(double)
        ? new(Vector512.Shuffle(a._v.AsDouble(), Vector512.Create(1L, 2, 3, 4, 5, 6, 7, 0)).As<double, TNumber>())
        : new(Vector512.Shuffle(a._v.AsSingle(), Vector512.Create(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0)).As<float, TNumber>());

    [MethodImpl(Inline)]
    public static Lanes512<TNumber> FromPrevious(Lanes512<TNumber> a) => typeof(TNumber) == typeof(double)
        ? new(Vector512.Shuffle(a._v.AsDouble(), Vector512.Create(7L, 0, 1, 2, 3, 4, 5, 6)).As<double, TNumber>())
        : new(Vector512.Shuffle(a._v.AsSingle(), Vector512.Create(15, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14)).As<float, TNumber>());
}
