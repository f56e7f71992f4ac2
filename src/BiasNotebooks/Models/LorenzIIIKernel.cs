using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Models;

/// <summary>
/// Model III's time step. The ring is cut into as many arcs as a vector has lanes, and element n of a work array holds
/// point n of every arc. Each window sum then becomes a running sum along the arcs, at a cost per point that does not
/// depend on K or I, and one state's arrays are small enough to stay near the processor. An array is extended at both ends
/// by a halo, which is the neighbouring arc's values and so a rotation of the lanes.
/// </summary>
internal readonly unsafe ref struct LorenzIIIKernel<T, TNumber>
    where T : unmanaged, ILanes<T>
    where TNumber : unmanaged, INumber<TNumber>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    private readonly LorenzIII _model;
    private readonly nint _length, _k, _i, _forcingMask;
    private readonly double _alpha, _beta;
    private readonly T* _state, _stage, _x, _w, _sum, _forcing;

    private LorenzIIIKernel(LorenzIII model, T* work, bool uniformForcing)
    {
        (_model, _length, _k, _i) = (model, model.Size / T.Count, model.WaveWidth, model.Smoothing);
        _forcingMask = uniformForcing ? 0 : -1;
        (_alpha, _beta) = model.Filter;
        _state = work + _i + 2;
        _stage = _state + _length + (2 * (_i + 2));
        _x = _stage + _length + (_i + 2) + (_k + 2);
        _w = _x + _length + (4 * _k);
        _sum = _w + _length;
        _forcing = _sum + _length;
    }

    /// <summary>Takes the steps, and then writes X and the tendency of the state reached to those spans that are not empty.</summary>
    public static void Run(LorenzIII model, Span<double> state, int steps, ReadOnlySpan<double> correction, Span<double> largeScale, Span<double> tendency)
    {
        int vectors = (6 * (model.Size / T.Count)) + (4 * (model.Smoothing + 2)) + (5 * model.WaveWidth) + 2;
        double[] work = ArrayPool<double>.Shared.Rent(checked(vectors * T.Count) + 8);
        fixed (double* unaligned = work)
        {
            bool uniform = correction.IsEmpty || !correction.ContainsAnyExcept(correction[0]);
            var kernel = new LorenzIIIKernel<T, TNumber>(model, (T*)(((nint)unaligned + 63) & ~63), uniform);
            kernel.Pack(state, 0, kernel._state);
            *kernel._forcing = T.All(model.Forcing + (correction.IsEmpty ? 0 : correction[0]));
            kernel.Pack(uniform ? default : correction, model.Forcing, kernel._forcing);
            for (int step = 0; step < steps; step++)
            {
                kernel.RungeKutta();
            }

            kernel.Unpack(kernel._state, state);
            if (!largeScale.IsEmpty || !tendency.IsEmpty)
            {
                new Span<T>(kernel._sum, (int)kernel._length).Clear();
                kernel.Stage(kernel._state, kernel._sum, kernel._sum, 1, 0);
                kernel.Unpack(kernel._x, largeScale);
                kernel.Unpack(kernel._sum, tendency);
            }
        }

        ArrayPool<double>.Shared.Return(work);
    }

    [MethodImpl(Hot)]
    private void Pack(ReadOnlySpan<double> values, double offset, T* packed)
    {
        for (int lane = 0, n = 0; n < values.Length; lane++)
        {
            for (nint j = 0; j < _length; j++)
            {
                ((TNumber*)(packed + j))[lane] = TNumber.CreateTruncating(values[n++] + offset);
            }
        }
    }

    [MethodImpl(Hot)]
    private void Unpack(T* packed, Span<double> values)
    {
        for (int lane = 0, n = 0; n < values.Length; lane++)
        {
            for (nint j = 0; j < _length; j++)
            {
                values[n++] = double.CreateTruncating(((TNumber*)(packed + j))[lane]);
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

    /// <summary>With f the tendency at <paramref name="z"/>: to ← from + weight · f, and the next stage ← state + reach · f.</summary>
    private void Stage(T* z, T* from, T* to, double weight, double reach)
    {
        FillHalo(z, _i + 1, _i + 1);
        Smooth(z);
        FillHalo(_x, (_k / 2) + 2, (2 * _k) - (_k / 2));
        Average();
        FillHalo(_w, 2 * _k, 0);
        Combine(z, from, to, weight, reach);
    }

    [MethodImpl(Hot)]
    private void FillHalo(T* values, nint before, nint after)
    {
        T* end = values + _length;
        for (nint n = 0; n < after; n++)
        {
            end[n] = T.FromNext(values[n]);
        }

        for (nint n = -1; n >= -before; n--)
        {
            values[n] = T.FromPrevious(end[n]);
        }
    }

    /// <summary>
    /// X from Z. The filter's weights are a tent with a step e at each end, so X_{n+1} − X_n = β T_n + e (u_n + u_{n+1}),
    /// where u_n = Z_{n+I} − Z_{n−I}, and T_n is the sum of the I points after n less that of the I points up to n.
    /// </summary>
    [MethodImpl(Hot)]
    private void Smooth(T* z)
    {
        double alpha = _alpha, slope = _beta;
        nint i = _i;
        T beta = T.All(slope), edge = T.All((alpha - (slope * i)) / 2), minusTwo = T.All(-2), weight = T.All(alpha);
        T x = weight * z[0], t = z[i] - z[0], u = z[i] - z[-i];
        for (nint j = 1; j < i; j++)
        {
            weight -= beta;
            x += weight * (z[j] + z[-j]);
            t += z[j] - z[-j];
        }

        x = T.Fma(edge, z[i] + z[-i], x);
        T* output = _x, here = z + 1, ahead = here + i, behind = here - i;
        for (nint n = 0, length = _length; n < length; n++)
        {
            output[n] = x;
            T a = ahead[n], b = behind[n], next = a - b;
            x += T.Fma(beta, t, edge * (u + next));
            t += T.Fma(minusTwo, here[n], a + b);
            u = next;
        }
    }

    /// <summary>
    /// W from X. With S_n the sum of the K points from n − K/2, the mean is S_n / K for odd K. For even K, whose end points
    /// count half, it is (S_n + S_{n+1}) / 2K.
    /// </summary>
    [MethodImpl(Hot)]
    private void Average()
    {
        nint k = _k;
        T* output = _w, leaving = _x - (k / 2), entering = leaving + k;
        T sum = default, scale = T.All(1.0 / k), half = T.All(k % 2 == 0 ? 0.5 / k : 0);
        for (nint j = 0; j < k; j++)
        {
            sum += leaving[j];
        }

        // Two points a turn halve the chain of additions that each turn waits for.
        T* end = output + _length;
        for (; output + 1 < end; output += 2, leaving += 2, entering += 2)
        {
            T first = entering[0] - leaving[0], second = entering[1] - leaving[1];
            output[0] = T.Fma(half, first, scale * sum);
            output[1] = T.Fma(half, second, scale * (sum + first));
            sum += first + second;
        }

        if (output < end)
        {
            *output = T.Fma(half, *entering - *leaving, scale * sum);
        }
    }

    /// <summary>
    /// The tendency and the Runge–Kutta sums in one pass. [X,X]_K is the same mean as W, taken of W_{n−K} X_{n+K}. The two
    /// small-scale brackets merge into [Y, G]₁ with G = b² Y + c X. The next stage may overwrite <paramref name="z"/>,
    /// because the points behind n that are still needed are carried in registers.
    /// </summary>
    [MethodImpl(Hot)]
    private void Combine(T* z, T* from, T* to, double weight, double reach)
    {
        nint k = _k, forcingMask = _forcingMask;
        T* x = _x, w = _w - (2 * k), wLeaving = _w - (k / 2) - k, xLeaving = _x - (k / 2) + k, forcing = _forcing, state = _state, stage = _stage;
        T sum = default, scale = T.All(1.0 / k), half = T.All(k % 2 == 0 ? 0.5 / k : 0), toWeight = T.All(weight), toReach = T.All(reach);
        for (nint j = 0; j < k; j++)
        {
            sum += wLeaving[j] * xLeaving[j];
        }

        T b = T.All(_model.SmallScaleFactor), bb = b * b, c = T.All(_model.Coupling);
        T yBehind = z[-1] - x[-1], y = z[0] - x[0];
        T g = T.Fma(bb, y, c * x[0]), outflow = (z[-2] - x[-2]) * T.Fma(bb, yBehind, c * x[-1]);

        // n and nk count bytes, which spares the loop its index arithmetic. A uniform forcing is one element, and its mask is 0.
        for (nint n = 0, nk = k * sizeof(T), end = _length * sizeof(T); n < end; n += sizeof(T), nk += sizeof(T))
        {
            T xAhead = At(x, n)[1], yAhead = At(z, n)[1] - xAhead, gAhead = T.Fma(bb, yAhead, c * xAhead);
            T loss = T.Fma(*At(w, n), *At(w, nk), T.Fma(b, y, outflow + *At(x, n)));
            T change = (*At(wLeaving, nk) * *At(xLeaving, nk)) - (*At(wLeaving, n) * *At(xLeaving, n));
            T rate = T.Fma(half, change, T.Fma(scale, sum, T.Fma(yBehind, gAhead, *At(forcing, n & forcingMask)))) - loss;
            sum += change;
            outflow = yBehind * g;
            yBehind = y;
            y = yAhead;
            g = gAhead;
            *At(stage, n) = T.Fma(toReach, rate, *At(state, n));
            *At(to, n) = T.Fma(toWeight, rate, *At(from, n));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T* At(T* values, nint bytes) => (T*)((byte*)values + bytes);
}
