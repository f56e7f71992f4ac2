using System.Buffers;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Correction;

/// <summary>
/// Some rows of one group, copied out of the table so that fit after fit finds them side by side. Its memory is lent,
/// since hundreds of large groups would otherwise leave more garbage than the table is large.
/// </summary>
internal sealed class GroupSample : IDisposable
{
    private readonly double[] _memory;
    private readonly int _count, _size;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GroupSample(CorrectedGroups groups, CorrectedGroup group, ReadOnlySpan<int> rows)
    {
        _count = rows.Length;
        _size = Math.Max(1, group.PredictorNames.Length);
        _memory = ArrayPool<double>.Shared.Rent(checked(_count * (4 + _size)));
        groups.Table.Values.Gather(rows, Departures);
        Span<double> sds = Sds, predictors = Predictors;
        for (int i = 0; i < rows.Length; i++)
        {
            sds[i] = groups.ErrorSd(rows[i]);
        }

        group.Evaluate(rows, predictors);
    }

    /// <summary>What the last coefficients that were tried leave of each departure, in units of its error sd.</summary>
    public Span<double> Residuals => _memory.AsSpan(0, _count);

    private Span<double> Departures => _memory.AsSpan(_count, _count);

    private Span<double> Sds => _memory.AsSpan(2 * _count, _count);

    private Span<double> Scratch => _memory.AsSpan(3 * _count, _count);

    private Span<double> Predictors => _memory.AsSpan(4 * _count, _size * _count);

    public double MedianDeparture()
    {
        Departures.CopyTo(Scratch);
        return Medians.Of(Scratch);
    }

    /// <summary>The spread of the <see cref="Residuals"/>.</summary>
    public RobustSpread Spread(double resolution)
    {
        Residuals.CopyTo(Scratch);
        return RobustSpread.Of(Scratch, _size, resolution);
    }

    /// <summary>Sets the <see cref="Residuals"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Try(double[] coefficients)
    {
        Span<double> residuals = Residuals, departures = Departures, sds = Sds, predictors = Predictors;
        for (int i = 0; i < residuals.Length; i++)
        {
            double correction = coefficients[0];
            for (int k = 1; k < _size; k++)
            {
                correction += coefficients[k] * predictors[(i * _size) + k];
            }

            residuals[i] = Math.Clamp((departures[i] - correction) / sds[i], -1e300, 1e300);
        }
    }

    /// <summary>The coefficients that fit best, when each row keeps a share of its weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Fit(ReadOnlySpan<double> shares)
    {
        NormalEquations sums = new NormalEquations().Grown(_size);
        Span<double> departures = Departures, sds = Sds, predictors = Predictors;
        for (int i = 0; i < shares.Length; i++)
        {
            if (shares[i] > 0)
            {
                sums.Add(0, predictors.Slice(i * _size, _size), departures[i], shares[i] / (sds[i] * sds[i]));
            }
        }

        return sums.Solve().Coefficients;
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(_memory);
}
