using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Ensemble;

/// <summary>
/// The serial ensemble adjustment Kalman filter (Anderson 2001, 2003) on the augmented vector (x, β, model-bias parameters).
/// The ensemble of h(x) is computed once and then updated like the state. An observation's bias correction is added from
/// the current β when its turn comes, so that what one observation teaches a shared coefficient reaches all the others.
/// </summary>
internal sealed class SerialFilter
{
    private readonly EnsembleMethod _method;
    private readonly Domain _domain;
    private readonly NeighbourIndex _variables;
    private readonly List<(int Index, double Distance)> _near = [];
    private readonly double[] _appliedRoots, _y;
    private readonly int _states, _coefficients;
    private double[]? _ceilings;

    public SerialFilter(EnsembleMethod method, Domain domain, int coefficients, int modelBiasParameters, int threads = 1)
    {
        (_method, _domain, _states, _coefficients) = (method, domain, domain.Size, coefficients);
        _variables = new(domain, Enumerable.Range(0, _states).Select(domain.LocationOf), 2 * method.HalfWidth);
        Rows = new(_states + coefficients + modelBiasParameters, method.Members, threads);
        InflationMeans = [.. Enumerable.Repeat(method.Inflation.Mean, Rows.Count)];
        InflationSds = [.. Enumerable.Repeat(method.Inflation.Sd, Rows.Count)];
        (_appliedRoots, _y) = (new double[Rows.Count], new double[method.Members]);
    }

    public EnsembleRows Rows { get; }

    public double[] InflationMeans { get; }

    public double[] InflationSds { get; }

    /// <summary>Damps and applies the inflation. A parameter that no observation will update is left alone, or its spread would grow for ever.</summary>
    public void Inflate(ObservationSet observations, BiasOperator bias)
    {
        for (int row = 0; row < Rows.Count; row++)
        {
            InflationMeans[row] = 1 + (_method.Inflation.Damping * (InflationMeans[row] - 1));
            _appliedRoots[row] = 1;
        }

        _ceilings ??= [.. Enumerable.Range(0, Rows.Count).Select(row => row < _states ? double.PositiveInfinity : 10 * Math.Max(Rows.Variance(row), FloorOf(row)))];
        foreach (int row in ObservedRows(observations, bias))
        {
            _appliedRoots[row] = Math.Sqrt(InflateBelowCeiling(row, InflationMeans[row]));
        }
    }

    /// <summary>The inflation for an h(x) ensemble that was made before the state was inflated: the localized mean of what was applied around it.</summary>
    public double InflationAround(Location at)
    {
        _variables.Find(at, _near);
        double sum = 0, weights = 0;
        foreach (var (row, distance) in _near)
        {
            double weight = Localization.GaspariCohn(distance, _method.HalfWidth);
            (sum, weights) = (sum + (weight * _appliedRoots[row] * _appliedRoots[row]), weights + weight);
        }

        return weights > 0 ? sum / weights : 1;
    }

    /// <summary>Assimilates the observations in order, and returns their departures from the prior.</summary>
    public double[] Assimilate(ObservationSet observations, EnsembleRows equivalents, BiasOperator bias, Random random)
    {
        var seen = new Innovation[observations.Count];
        var departures = new double[observations.Count];
        for (int k = 0; k < seen.Length; k++)
        {
            departures[k] = observations[k].Value - Predict(k, equivalents, bias);
            seen[k] = new(departures[k] * departures[k], Spans.Dot(_y, _y) / (Rows.Members - 1), observations.VarianceOf(k));
        }

        var sites = new NeighbourIndex(_domain, observations.Select(o => o.Site.Location), 2 * _method.HalfWidth);
        var increments = new Increment[seen.Length];
        for (int k = 0; k < seen.Length; k++)
        {
            double departure = observations[k].Value - Predict(k, equivalents, bias), squares = Spans.Dot(_y, _y);
            double variance = squares / (Rows.Members - 1), total = variance + seen[k].ErrorVariance;
            if (!double.IsFinite(departure + squares))
            {
                throw new AssimilationException("the ensemble overflowed");
            }

            // Members that all agree cannot be moved.
            if (squares > 0)
            {
                increments[k] = new(departure * variance / total, Math.Sqrt(seen[k].ErrorVariance / total) - 1, squares, seen[k]);
                _y.CopyTo(equivalents[k]);
                UpdateParameters(bias.Predictors.Columns(k), increments[k]);
                sites.Find(observations[k].Site.Location, _near, first: k + 1);
                foreach (var (later, distance) in _near)
                {
                    Regress(equivalents, later, Localization.GaspariCohn(distance, _method.HalfWidth), _y, increments[k]);
                }
            }
        }

        // Nothing above reads the state, so its variables can now take all the increments, in order, on any number of threads.
        Rows.InBlocks(_states, (first, end) => UpdateState(first, end, observations, equivalents, increments));
        Finish(observations, bias, random);
        return departures;
    }

    /// <summary>
    /// Inflates a row, and returns the factor used. Observations may see each of two coefficients and never their difference,
    /// so a parameter is not inflated beyond ten times its first variance.
    /// </summary>
    private double InflateBelowCeiling(int row, double factor)
    {
        factor = Rows.Variance(row) * factor > _ceilings![row] ? Math.Min(factor, 1) : factor;
        Rows.Inflate(row, factor);
        return factor;
    }

    private double FloorOf(int row) => row < _states + _coefficients ? _method.ObservationBiasVarianceFloor : _method.ModelBiasVarianceFloor;

    private IEnumerable<int> ObservedRows(ObservationSet observations, BiasOperator bias)
    {
        var used = new bool[_coefficients];
        for (int k = 0; k < observations.Count && _coefficients > 0; k++)
        {
            ReadOnlySpan<int> columns = bias.Predictors.Columns(k);
            for (int c = 0; c < columns.Length; c++)
            {
                used[columns[c]] |= bias.Predictors.Values(k)[c] != 0;
            }
        }

        return Enumerable.Range(0, observations.Count > 0 ? Rows.Count : 0).Where(row => row < _states || row >= _states + _coefficients || used[row - _states]);
    }

    /// <summary>Puts the anomalies of h(x) + c(β) for one observation in _y, and returns their mean.</summary>
    private double Predict(int k, EnsembleRows equivalents, BiasOperator bias)
    {
        equivalents[k].CopyTo(_y);
        double mean = equivalents.Means[k] + bias.Offsets[k];
        ReadOnlySpan<int> columns = bias.Predictors.Columns(k);
        ReadOnlySpan<double> predictors = bias.Predictors.Values(k);
        for (int c = 0; c < columns.Length; c++)
        {
            mean += predictors[c] * Rows.Means[_states + columns[c]];
            Spans.AddScaled(_y, predictors[c], Rows[_states + columns[c]]);
        }

        return mean;
    }

    private void UpdateState(int first, int end, ObservationSet observations, EnsembleRows anomalies, Increment[] increments)
    {
        List<(int Index, double Distance)> near = [];
        for (int k = 0; k < increments.Length; k++)
        {
            _variables.Find(observations[k].Site.Location, near, first, increments[k].Squares > 0 ? end : first);
            foreach (var (row, distance) in near)
            {
                Update(row, Localization.GaspariCohn(distance, _method.HalfWidth), anomalies[k], increments[k]);
            }
        }
    }

    /// <summary>With localization, a coefficient is updated only by the observations that it corrects. Model bias is updated by all.</summary>
    private void UpdateParameters(ReadOnlySpan<int> ownCoefficients, in Increment increment)
    {
        bool localized = double.IsFinite(_method.HalfWidth);
        foreach (int coefficient in localized ? ownCoefficients : default)
        {
            Update(_states + coefficient, 1, _y, increment);
        }

        for (int row = localized ? _states + _coefficients : _states; row < Rows.Count; row++)
        {
            Update(row, 1, _y, increment);
        }
    }

    private void Update(int row, double taper, ReadOnlySpan<double> y, in Increment increment)
    {
        double squares = Rows.Squares[row], product = Regress(Rows, row, taper, y, increment);
        if (InflationSds[row] > 0 && taper * Math.Min(1, Math.Abs(product) / Math.Sqrt(squares * increment.Squares)) is > 0 and var gamma)
        {
            _method.Inflation.Update(ref InflationMeans[row], ref InflationSds[row], _appliedRoots[row], gamma, increment.Seen);
        }
    }

    /// <summary>Regresses the observation's increments onto one row, and returns the row's inner product with the observation's anomalies.</summary>
    private static double Regress(EnsembleRows rows, int row, double taper, ReadOnlySpan<double> y, in Increment increment)
    {
        Span<double> anomalies = rows[row];
        double product = Spans.Dot(y, anomalies), slope = taper * product / increment.Squares, pull = slope * increment.Shrink;
        Spans.AddScaled(anomalies, pull, y);
        rows.Means[row] += slope * increment.MeanShift;
        rows.Squares[row] = Math.Max(0, rows.Squares[row] + (pull * ((2 * product) + (pull * increment.Squares))));
        return product;
    }

    private void Finish(ObservationSet observations, BiasOperator bias, Random random)
    {
        foreach (int row in _method.PosteriorInflation == 1 ? [] : ObservedRows(observations, bias))
        {
            InflateBelowCeiling(row, _method.PosteriorInflation);
        }

        for (int row = _states; row < Rows.Count; row++)
        {
            // Parameters stay in these rows from cycle to cycle, and inflation would amplify any rounding error in their anomalies' sum.
            Rows.Centre(row, Rows.Means[row]);
            double variance = Rows.Variance(row), floor = FloorOf(row);
            Rows.Inflate(row, variance > 0 && variance < floor ? floor / variance : 1);
        }

        if (_method.Rotate)
        {
            Rows.Rotate(random);
        }

        if (!double.IsFinite(Rows.Means.Sum() + Rows.Squares.Sum()))
        {
            throw new AssimilationException("the ensemble overflowed");
        }
    }

    /// <summary>In observation space the mean moves by MeanShift, and each anomaly changes by Shrink times itself.</summary>
    private readonly record struct Increment(double MeanShift, double Shrink, double Squares, Innovation Seen);
}
