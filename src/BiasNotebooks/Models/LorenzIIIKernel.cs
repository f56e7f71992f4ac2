using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using static BiasNotebooks.Models.Lanes;

namespace BiasNotebooks.Models;

/// <summary>
/// Model III's time step. The ring is cut into an arc for each lane of a vector, and element n of a work array holds
/// point n of every arc. Each window sum then becomes a running sum along the arcs, at a cost per point that does not
/// depend on K or I, and one state's arrays are small enough to stay near the processor. An array is extended at both
/// ends by a halo, which is the neighbouring arc's values and so a rotation of the lanes. Where the lanes do not divide
/// the ring, there are fewer arcs, and the spare lanes repeat them.
/// </summary>
/// <typeparam name="T">Double or float.</typeparam>
/// <typeparam name="TVector">A vector of those, with a circle of lanes for each state.</typeparam>
internal readonly unsafe ref struct LorenzIIIKernel<T, TVector>
    where T : unmanaged, INumber<T>
    where TVector : unmanaged
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    private readonly LorenzIII _model;
    private readonly nint _length, _k, _i;
    private readonly bool _isUniform;
    private readonly double _alpha, _beta;
    private readonly TVector* _state, _stage, _x, _w, _sum, _forcing;

    private LorenzIIIKernel(LorenzIII model, double* room, bool isUniform)
    {
        var work = (TVector*)(((nint)room + 63) & ~63);
        (_model, _isUniform) = (model, isUniform);
        (_length, _k, _i) = (ArcLength(model), model.WaveWidth, model.Smoothing);
        (_alpha, _beta) = model.Filter;
        _state = work + _i + 2;
        _stage = _state + _length + (2 * (_i + 2));
        _x = _stage + _length + (_i + 2) + (_k + 2);
        _w = _x + _length + (4 * _k);
        _sum = _w + _length + _k;
        _forcing = _sum + _length;
        new Span<TVector>(_x - _k, (int)_k).Clear();
    }

    /// <summary>Takes the steps, and then writes X and the tendency to those spans that are not empty.</summary>
    public static void Run(
        LorenzIII model,
        Span<double> state,
        int steps,
        ReadOnlySpan<double> correction,
        Span<double> largeScale,
        Span<double> tendency)
    {
        double[] work = RentWork(model);
        fixed (double* room = work)
        {
            var kernel = new LorenzIIIKernel<T, TVector>(model, room, LorenzIII.IsUniform(correction));
            kernel.Load(circle: 0, state, correction);
            kernel.Advance(steps);
            kernel.Unpack(kernel._state, circle: 0, state);
            if (!largeScale.IsEmpty || !tendency.IsEmpty)
            {
                new Span<TVector>(kernel._sum, (int)kernel._length).Clear();
                kernel.Stage(kernel._state, kernel._sum, kernel._sum, 1, 0);
                kernel.Unpack(kernel._x, circle: 0, largeScale);
                kernel.Unpack(kernel._sum, circle: 0, tendency);
            }
        }

        ArrayPool<double>.Shared.Return(work);
    }

    /// <summary>Steps two states, whose corrections are both uniform or both not, in vectors of two circles.</summary>
    public static void RunPair(
        LorenzIII model, double[] first, double[] second, int steps, double[] ofFirst, double[] ofSecond)
    {
        double[] work = RentWork(model);
        fixed (double* room = work)
        {
            var kernel = new LorenzIIIKernel<T, TVector>(model, room, LorenzIII.IsUniform(ofFirst));
            kernel.Load(circle: 0, first, ofFirst);
            kernel.Load(circle: 1, second, ofSecond);
            kernel.Advance(steps);
            kernel.Unpack(kernel._state, circle: 0, first);
            kernel.Unpack(kernel._state, circle: 1, second);
        }

        ArrayPool<double>.Shared.Return(work);
    }

    private static double[] RentWork(LorenzIII model)
    {
        int vectors = (6 * ArcLength(model)) + (4 * (model.Smoothing + 2)) + (6 * model.WaveWidth) + 2;
        return ArrayPool<double>.Shared.Rent(checked((vectors * (sizeof(TVector) / sizeof(double))) + 8));
    }

    private static int ArcLength(LorenzIII model)
    {
        int largestPowerOfTwo = model.Size & -model.Size;
        return model.Size / Math.Min(largestPowerOfTwo, Vector<T>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector All(double value) => Lanes.All<TVector>(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector* At(TVector* values, nint bytes) => (TVector*)((byte*)values + bytes);

    private void Load(int circle, ReadOnlySpan<double> state, ReadOnlySpan<double> correction)
    {
        Pack(state, 0, _state, circle);
        if (_isUniform)
        {
            double forcing = _model.Forcing + (correction.IsEmpty ? 0 : correction[0]);
            new Span<T>((T*)_forcing + (circle * Vector<T>.Count), Vector<T>.Count).Fill(T.CreateTruncating(forcing));
        }
        else
        {
            Pack(correction, _model.Forcing, _forcing, circle);
        }
    }

    [MethodImpl(Hot)]
    private void Pack(ReadOnlySpan<double> values, double offset, TVector* packed, int circle)
    {
        int length = (int)_length, first = circle * Vector<T>.Count;
        for (int lane = 0; lane < Vector<T>.Count; lane++)
        {
            ReadOnlySpan<double> arc = values.Slice(lane * length % values.Length, length);
            for (int n = 0; n < arc.Length; n++)
            {
                ((T*)(packed + n))[first + lane] = T.CreateTruncating(arc[n] + offset);
            }
        }
    }

    [MethodImpl(Hot)]
    private void Unpack(TVector* packed, int circle, Span<double> values)
    {
        int length = (int)_length, first = circle * Vector<T>.Count;
        for (int lane = 0; lane * length < values.Length; lane++)
        {
            Span<double> arc = values.Slice(lane * length, length);
            for (int n = 0; n < arc.Length; n++)
            {
                arc[n] = double.CreateTruncating(((T*)(packed + n))[first + lane]);
            }
        }
    }

    private void Advance(int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            RungeKutta();
        }
    }

    private void RungeKutta()
    {
        double dt = _model.TimeStep;
        Stage(_state, _state, _sum, dt / 6, dt / 2);
        Stage(_stage, _sum, _sum, dt / 3, dt / 2);
        Stage(_stage, _sum, _sum, dt / 3, dt);
        Stage(_stage, _sum, _state, dt / 6, 0);
    }

    /// <summary>With f the tendency at z: to ← from + weight · f, and the next stage ← state + reach · f.</summary>
    private void Stage(TVector* z, TVector* from, TVector* to, double weight, double reach)
    {
        FillAfter(z, 0, _i + 1);
        FillBefore(z, _i + 1);
        Smooth(z);
        FillAfter(_x, _k, (2 * _k) - (_k / 2));
        FillBefore(_x, 2);
        FillBefore(_w + (_k / 2), (2 * _k) + (_k / 2));
        if (_isUniform)
        {
            Combine<UniformForcing>(z, from, to, weight, reach);
        }
        else
        {
            Combine<VaryingForcing>(z, from, to, weight, reach);
        }
    }

    /// <summary>
    /// Fills the halo after an array, from its point <paramref name="first"/> up to <paramref name="end"/>.
    /// </summary>
    [MethodImpl(Hot)]
    private void FillAfter(TVector* values, nint first, nint end)
    {
        TVector fromNext = Rotation<TVector>(sizeof(T));
        TVector* halo = values + _length;
        for (nint n = first; n < end; n++)
        {
            halo[n] = Shuffle(values[n], fromNext);
        }
    }

    [MethodImpl(Hot)]
    private void FillBefore(TVector* values, nint count)
    {
        TVector fromPrevious = Rotation<TVector>(-sizeof(T));
        for (TVector* to = values - 1, from = to + _length, last = values - count; to >= last; to--, from--)
        {
            *to = Shuffle(*from, fromPrevious);
        }
    }

    /// <summary>
    /// X from Z, and K W from X, in one pass. W is left for the points from K/2 to K/2 past the arc's end.
    /// </summary>
    /// <remarks>
    /// The filter's weights are a tent with a step e at each end, so X_{n+1} − X_n = β T_n + e (u_n + u_{n+1}). Here
    /// u_n = Z_{n+I} − Z_{n−I}, and T_n is the sum of the I points after n less that of the I points up to n.
    /// With S_n the sum of the K points of X from n − K/2, K W_n is S_n for odd K. For even K, whose end points count
    /// half, it is (S_n + S_{n+1}) / 2. S starts from the K zeros that are kept before X, and so lags behind it.
    /// </remarks>
    [MethodImpl(Hot)]
    private void Smooth(TVector* z)
    {
        nint i = _i, k = _k, length = _length;
        TVector beta = All(_beta), edge = All((_alpha - (_beta * i)) / 2), minusTwo = All(-2), weight = All(_alpha);
        TVector x = weight * z[0], t = z[i] - z[0], u = z[i] - z[-i];
        for (TVector* right = z + 1, left = z - 1; right < z + i; right++, left--)
        {
            weight -= beta;
            x += weight * (*right + *left);
            t += *right - *left;
        }

        x = Fma(edge, z[i] + z[-i], x);
        TVector sum = default, half = All(k % 2 == 0 ? 0.5 : 0);
        TVector* here = z + 1, ahead = here + i, behind = here - i;
        TVector* entering = _x, leaving = _x - k, w = _w - k + (k / 2);
        entering[-1] = entering[-2] = default;
        for (nint n = 0; n < length; n++)
        {
            entering[n] = x;
            TVector change = x - leaving[n];
            TVector mean = Fma(half, change, sum);
            w[n] = mean;
            sum += change;

            TVector a = ahead[n], b = behind[n];
            TVector ends = u;
            u = a - b;
            x += Fma(beta, t, edge * (ends + u));
            t += Fma(here[n], minusTwo, a + b);
        }

        // W catches up over the first K points of the halo of X.
        TVector fromNext = Rotation<TVector>(sizeof(T));
        TVector* halo = entering + length, haloLeaving = leaving + length, haloW = w + length;
        for (nint n = 0; n < k; n++)
        {
            TVector next = Shuffle(entering[n], fromNext);
            halo[n] = next;
            TVector change = next - haloLeaving[n];
            TVector mean = Fma(half, change, sum);
            haloW[n] = mean;
            sum += change;
        }
    }

    /// <summary>
    /// K² times the tendency, and the Runge–Kutta sums, in one pass. [X,X]_K is the same mean as W, taken of
    /// W_{n−K} X_{n+K}. The two small-scale brackets merge into [Y, G]₁ with G = b² Y + c X. The next stage may
    /// overwrite <paramref name="z"/>, because what is still needed of it is carried in registers. This pass runs
    /// backwards and <see cref="Smooth"/> forwards, so that each starts on what the other left in the cache.
    /// </summary>
    [MethodImpl(Hot)]
    private void Combine<TForcing>(TVector* z, TVector* from, TVector* to, double weight, double reach)
        where TForcing : struct
    {
        nint k = _k;
        double scale = (double)k * k, smallScale = _model.SmallScaleFactor;
        TVector toWeight = All(weight / scale), toReach = All(reach / scale), half = All(k % 2 == 0 ? 0.5 : 0);
        TVector kk = All(scale), b = All(scale * smallScale);
        TVector bb = All(scale * smallScale * smallScale), c = All(scale * _model.Coupling);
        TVector* x = _x, w = _w - (2 * k), wLeaving = _w - (k / 2) - k, xLeaving = _x - (k / 2) + k;
        TVector* forcing = _forcing, state = _state, stage = _stage;

        // A uniform forcing costs nothing in the loop, as the running sum carries it.
        nint last = _length - 1;
        TVector sum = typeof(TForcing) == typeof(UniformForcing) ? kk * *forcing : default;
        TVector* wFirst = wLeaving + _length, xFirst = xLeaving + _length;
        sum += k % 2 == 0 ? default : wFirst[0] * xFirst[0];
        for (nint j = k % 2; j < k; j += 2)
        {
            sum += Fma(wFirst[j], xFirst[j], wFirst[j + 1] * xFirst[j + 1]);
        }

        TVector y = z[last] - x[last], yBehind = z[last - 1] - x[last - 1], g = Fma(bb, y, c * x[last]);
        TVector gAhead = Fma(bb, z[last + 1] - x[last + 1], c * x[last + 1]);

        // n and nk count bytes, which spares the loop its index arithmetic.
        nint size = sizeof(TVector);
        for (nint n = last * size, nk = (last + k) * size; n >= 0; n -= size, nk -= size)
        {
            TVector change = Fms(*At(wLeaving, nk), *At(xLeaving, nk), *At(wLeaving, n) * *At(xLeaving, n));
            sum -= change;
            TVector gain = Fma(half, change, Fma(yBehind, gAhead, sum));
            TVector loss = Fma(*At(w, n), *At(w, nk), Fma(b, y, kk * *At(x, n)));

            TVector yFarBehind = At(z, n)[-2] - At(x, n)[-2];
            gAhead = g;
            g = Fma(bb, yBehind, c * At(x, n)[-1]);
            TVector rate = gain - Fma(yFarBehind, g, loss);
            y = yBehind;
            yBehind = yFarBehind;
            if (typeof(TForcing) == typeof(VaryingForcing))
            {
                rate = Fma(kk, *At(forcing, n), rate);
            }

            TVector next = Fma(toReach, rate, *At(state, n));
            TVector total = Fma(rate, toWeight, *At(from, n));
            *At(stage, n) = next;
            *At(to, n) = total;
        }
    }

    // The compiler makes one loop for each of these, with no test inside it.
    private struct UniformForcing;

    private struct VaryingForcing;
}
