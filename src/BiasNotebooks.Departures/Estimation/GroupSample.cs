namespace BiasNotebooks.Correction;

/// <summary>Some rows of one group, copied out of the table so that fit after fit finds them side by side.</summary>
internal sealed class GroupSample
{
    private readonly double[] _sds, _predictors;
    private readonly int _size;

    public GroupSample(CorrectedGroups groups, CorrectedGroup group, int[] rows)
    {
        _size = Math.Max(1, group.PredictorNames.Length);
        Departures = new double[rows.Length];
        _sds = new double[rows.Length];
        _predictors = new double[rows.Length * _size];
        groups.Table.Values.Gather(rows, Departures);
        for (int i = 0; i < rows.Length; i++)
        {
            _sds[i] = groups.ErrorSd(rows[i]);
            group.Evaluate(rows[i]).CopyTo(_predictors.AsSpan(i * _size));
        }
    }

    public double[] Departures { get; }

    /// <summary>What some coefficients leave of each departure, in units of its error sd.</summary>
    public double[] Residuals(double[] coefficients)
    {
        var residuals = new double[_sds.Length];
        for (int i = 0; i < residuals.Length; i++)
        {
            double correction = coefficients[0];
            for (int k = 1; k < _size; k++)
            {
                correction += coefficients[k] * _predictors[(i * _size) + k];
            }

            residuals[i] = Math.Clamp((Departures[i] - correction) / _sds[i], -1e300, 1e300);
        }

        return residuals;
    }

    /// <summary>The coefficients that fit best, when each row keeps a share of its weight.</summary>
    public double[] Fit(double[] shares)
    {
        NormalEquations sums = new NormalEquations().Grown(_size);
        for (int i = 0; i < shares.Length; i++)
        {
            if (shares[i] > 0)
            {
                sums.Add(0, _predictors.AsSpan(i * _size, _size), Departures[i], shares[i] / (_sds[i] * _sds[i]));
            }
        }

        return sums.Solve().Coefficients;
    }
}
