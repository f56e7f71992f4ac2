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
internal readonly unsafe ref struct LorenzIIIKernel<T>
    where T : unmanaged, INumber<T>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    private readonly LorenzIII _model;
    private readonly nint _length, _k, _i;
    private readonly bool _isUniform;
    private readonly double _alpha, _beta;
    private readonly Vector<T>* _state, _stage, _x, _w, _sum, _forcing;

    private LorenzIIIKernel(LorenzIII model, Vector<T>* work, bool isUniform)
    {
        (_model, _isUniform) = (model, isUniform);
        (_length, _k, _i) = (ArcLength(model), model.WaveWidth, model.Smoothing);
        (_alpha, _beta) = model.Filter;
        _state = work + _i + 2;
        _stage = _state + _length + (2 * (_i + 2));
        _x = _stage + _length + (_i + 2) + (_k + 2);
        _w = _x + _length + (4 * _k);
        _sum = _w + _length + _k;
        _forcing = _sum + _length;
        new Span<Vector<T>>(_x - _k, (int)_k).Clear();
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
        int vectors = (6 * ArcLength(model)) + (4 * (model.Smoothing + 2)) + (6 * model.WaveWidth) + 2;
        double[] work = ArrayPool<double>.Shared.Rent(checked(vectors * Vector<double>.Count) + 8);
        fixed (double* unaligned = work)
        {
            bool isUniform = correction.IsEmpty || !correction.ContainsAnyExcept(correction[0]);
            var kernel = new LorenzIIIKernel<T>(model, (Vector<T>*)(((nint)unaligned + 63) & ~63), isUniform);
            kernel.Pack(state, 0, kernel._state);
            *kernel._forcing = All(model.Forcing + (correction.IsEmpty ? 0 : correction[0]));
            if (!isUniform)
            {
                kernel.Pack(correction, model.Forcing, kernel._forcing);
            }

            for (int step = 0; step < steps; step++)
            {
                kernel.RungeKutta();
            }

            kernel.Unpack(kernel._state, state);
            if (!largeScale.IsEmpty || !tendency.IsEmpty)
            {
                new Span<Vector<T>>(kernel._sum, (int)kernel._length).Clear();
                kernel.Stage(kernel._state, kernel._sum, kernel._sum, 1, 0);
                kernel.Unpack(kernel._x, largeScale);
                kernel.Unpack(kernel._sum, tendency);
            }
        }

        ArrayPool<double>.Shared.Return(work);
    }

    private static int ArcLength(LorenzIII model)
    {
        int largestPowerOfTwo = model.Size & -model.Size;
        return model.Size / Math.Min(largestPowerOfTwo, Vector<T>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<T> All(double value) => new(T.CreateTruncating(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<T>* At(Vector<T>* values, nint bytes) => (Vector<T>*)((byte*)values + bytes);

    [MethodImpl(Hot)]
    private void Pack(ReadOnlySpan<double> values, double offset, Vector<T>* packed)
    {
        int length = (int)_length;
        for (int lane = 0; lane < Vector<T>.Count; lane++)
        {
            ReadOnlySpan<double> arc = values.Slice(lane * length % values.Length, length);
            for (int n = 0; n < arc.Length; n++)
            {
                ((T*)(packed + n))[lane] = T.CreateTruncating(arc[n] + offset);
            }
        }
    }

    [MethodImpl(Hot)]
    private void Unpack(Vector<T>* packed, Span<double> values)
    {
        int length = (int)_length;
        for (int lane = 0; lane * length < values.Length; lane++)
        {
            Span<double> arc = values.Slice(lane * length, length);
            for (int n = 0; n < arc.Length; n++)
            {
                arc[n] = double.CreateTruncating(((T*)(packed + n))[lane]);
            }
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
    private void Stage(Vector<T>* z, Vector<T>* from, Vector<T>* to, double weight, double reach)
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
    private void FillAfter(Vector<T>* values, nint first, nint end)
    {
        Vector<int> fromNext = Rotation<T>(1);
        Vector<T>* halo = values + _length;
        for (nint n = first; n < end; n++)
        {
            halo[n] = Shuffle(values[n], fromNext);
        }
    }

    [MethodImpl(Hot)]
    private void FillBefore(Vector<T>* values, nint count)
    {
        Vector<int> fromPrevious = Rotation<T>(-1);
        for (Vector<T>* to = values - 1, from = to + _length, last = values - count; to >= last; to--, from--)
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
    private void Smooth(Vector<T>* z)
    {
        nint i = _i, k = _k, length = _length;
        Vector<T> beta = All(_beta), edge = All((_alpha - (_beta * i)) / 2), minusTwo = All(-2), weight = All(_alpha);
        Vector<T> x = weight * z[0], t = z[i] - z[0], u = z[i] - z[-i];
        for (Vector<T>* right = z + 1, left = z - 1; right < z + i; right++, left--)
        {
            weight -= beta;
            x += weight * (*right + *left);
            t += *right - *left;
        }

        x = Fma(edge, z[i] + z[-i], x);
        Vector<T> sum = default, half = All(k % 2 == 0 ? 0.5 : 0);
        Vector<T>* here = z + 1, ahead = here + i, behind = here - i;
        Vector<T>* entering = _x, leaving = _x - k, w = _w - k + (k / 2);
        entering[-1] = entering[-2] = default;
        for (nint n = 0; n < length; n++)
        {
            entering[n] = x;
            Vector<T> change = x - leaving[n];
            Vector<T> mean = Fma(half, change, sum);
            w[n] = mean;
            sum += change;

            Vector<T> a = ahead[n], b = behind[n];
            Vector<T> ends = u;
            u = a - b;
            x += Fma(beta, t, edge * (ends + u));
            t += Fma(here[n], minusTwo, a + b);
        }

        // W catches up over the first K points of the halo of X.
        Vector<int> fromNext = Rotation<T>(1);
        Vector<T>* halo = entering + length, haloLeaving = leaving + length, haloW = w + length;
        for (nint n = 0; n < k; n++)
        {
            Vector<T> next = Shuffle(entering[n], fromNext);
            halo[n] = next;
            Vector<T> change = next - haloLeaving[n];
            Vector<T> mean = Fma(half, change, sum);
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
    private void Combine<TForcing>(Vector<T>* z, Vector<T>* from, Vector<T>* to, double weight, double reach)
        where TForcing : struct
    {
        nint k = _k;
        double scale = (double)k * k, smallScale = _model.SmallScaleFactor;
        Vector<T> toWeight = All(weight / scale), toReach = All(reach / scale), half = All(k % 2 == 0 ? 0.5 : 0);
        Vector<T> kk = All(scale), b = All(scale * smallScale);
        Vector<T> bb = All(scale * smallScale * smallScale), c = All(scale * _model.Coupling);
        Vector<T>* x = _x, w = _w - (2 * k), wLeaving = _w - (k / 2) - k, xLeaving = _x - (k / 2) + k;
        Vector<T>* forcing = _forcing, state = _state, stage = _stage;

        // A uniform forcing costs nothing in the loop, as the running sum carries it.
        nint last = _length - 1;
        Vector<T> sum = typeof(TForcing) == typeof(UniformForcing) ? kk * *forcing : default;
        Vector<T>* wFirst = wLeaving + _length, xFirst = xLeaving + _length;
        sum += k % 2 == 0 ? default : wFirst[0] * xFirst[0];
        for (nint j = k % 2; j < k; j += 2)
        {
            sum += Fma(wFirst[j], xFirst[j], wFirst[j + 1] * xFirst[j + 1]);
        }

        Vector<T> y = z[last] - x[last], yBehind = z[last - 1] - x[last - 1], g = Fma(bb, y, c * x[last]);
        Vector<T> gAhead = Fma(bb, z[last + 1] - x[last + 1], c * x[last + 1]);

        // n and nk count bytes, which spares the loop its index arithmetic.
        nint size = sizeof(Vector<T>);
        for (nint n = last * size, nk = (last + k) * size; n >= 0; n -= size, nk -= size)
        {
            Vector<T> change = Fma(*At(wLeaving, nk), *At(xLeaving, nk), -(*At(wLeaving, n) * *At(xLeaving, n)));
            sum -= change;
            Vector<T> gain = Fma(half, change, Fma(yBehind, gAhead, sum));
            Vector<T> loss = Fma(*At(w, n), *At(w, nk), Fma(b, y, kk * *At(x, n)));

            Vector<T> yFarBehind = At(z, n)[-2] - At(x, n)[-2];
            gAhead = g;
            g = Fma(bb, yBehind, c * At(x, n)[-1]);
            Vector<T> rate = gain - Fma(yFarBehind, g, loss);
            y = yBehind;
            yBehind = yFarBehind;
            if (typeof(TForcing) == typeof(VaryingForcing))
            {
                rate = Fma(kk, *At(forcing, n), rate);
            }

            Vector<T> next = Fma(toReach, rate, *At(state, n));
            Vector<T> total = Fma(rate, toWeight, *At(from, n));
            *At(stage, n) = next;
            *At(to, n) = total;
        }
    }

    // The compiler makes one loop for each of these, with no test inside it.
    private struct UniformForcing;

    private struct VaryingForcing;
}
