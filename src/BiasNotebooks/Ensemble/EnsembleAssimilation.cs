using BiasNotebooks.Covariances;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Ensemble;

/// <summary>One run of an <see cref="EnsembleMethod"/>: it forecasts the members and hands them to the filter.</summary>
internal sealed class EnsembleAssimilation : IAssimilation
{
    private readonly EnsembleMethod _method;
    private readonly AssimilationSetup _setup;
    private readonly Domain _domain;
    private readonly SerialFilter _filter;
    private readonly double[][] _members, _priors, _patterns, _corrections;
    private readonly int _states, _coefficients;
    private EnsembleRows _equivalents;

    public EnsembleAssimilation(EnsembleMethod method, AssimilationSetup setup)
    {
        (_method, _setup, _states, _domain) = (method, setup, setup.Model.Size, setup.Model.DomainOrRing());
        _coefficients = method.EstimateObservationBias ? setup.Network.CoefficientCount : 0;
        _patterns = !method.EstimateModelBias ? [] : [.. method.ModelBiasPatterns ?? [[.. Enumerable.Repeat(1.0, _states)]]];
        foreach (double[] pattern in _patterns)
        {
            Require.Length(pattern.Length, _states, "A field in ModelBiasPatterns", "the model");
            Require.AllFinite(pattern, nameof(method.ModelBiasPatterns));
        }

        // Each part has its own stream, so that switching one on leaves the draws of the others as they were.
        int seed = setup.Random.Next();
        _filter = new(method, _domain, _coefficients, _patterns.Length, setup.Threads);
        _members = method.InitialEnsemble is { } given
            ? method.CopyOf([.. given.Take(method.Members)], _states, nameof(method.InitialEnsemble))
            : Draw(setup.State, setup.InitialError ?? throw new ArgumentException("An ensemble needs an InitialEnsemble, or an InitialError to draw one from."), RandomStreams.For(seed, 0, "state"), method.Members);
        foreach (ObservationGroup group in setup.Network.Groups.Where(g => g.BiasModel is not null && method.EstimateObservationBias))
        {
            Range range = setup.Network.CoefficientsOf(group.Name);
            _filter.Rows.Load(_states + range.Start.Value, Draw(setup.Coefficients[range], group.BiasModel!.CoefficientCovariance, RandomStreams.For(seed, 1, group.Name), method.Members));
        }

        if (method.ObservationBiasVarianceFloor > 0 && Enumerable.Range(_states, _coefficients).Any(row => _filter.Rows.Variance(row) <= 1e-24 * Math.Pow(_filter.Rows.Means[row], 2)))
        {
            throw new ArgumentException("ObservationBiasVarianceFloor cannot spread a coefficient whose bias model gives it no variance to start from.");
        }

        var modelBias = Covariance.Diagonal(_patterns.Length, method.ModelBiasVariance);
        _filter.Rows.Load(_states + _coefficients, Draw(new double[_patterns.Length], modelBias, RandomStreams.For(seed, 0, "model bias"), method.Members));
        _priors = [.. _members.Select(_ => new double[_states])];
        _corrections = [.. _members.Select(_ => new double[_patterns.Length > 0 ? _states : 0])];
        _equivalents = new(0, method.Members);
    }

    /// <summary>Members drawn about a mean, and shifted to have exactly that mean.</summary>
    public static double[][] Draw(double[] mean, Covariance covariance, Random random, int members)
    {
        double[][] draws = [.. Enumerable.Range(0, members).Select(_ => covariance.Sample(random))];
        double[] shift = [.. mean];
        Array.ForEach(draws, draw => Spans.AddScaled(shift, -1.0 / members, draw));
        Array.ForEach(draws, draw => Spans.AddScaled(draw, 1, shift));
        return draws;
    }

    /// <summary>
    /// Inflates the filter's rows, copies the inflated states to <paramref name="inflated"/>, and completes the h(x) ensemble.
    /// Its first <paramref name="known"/> rows were made before inflation, and are inflated to match.
    /// </summary>
    public static void InflateAndObserve(SerialFilter filter, double[][] inflated, ObservationSet observations, BiasOperator bias, EnsembleRows equivalents, int known)
    {
        filter.Inflate(observations, bias);
        filter.Rows.Store(0, inflated);
        for (int k = 0; k < known; k++)
        {
            equivalents.Inflate(k, filter.InflationAround(observations[k].Site.Location));
        }

        for (int k = known; k < observations.Count; k++)
        {
            var (group, site) = (observations.GroupOf(k), observations[k].Site);
            Span<double> row = equivalents[k];
            for (int m = 0; m < row.Length; m++)
            {
                row[m] = group.Observe(site, inflated[m]);
            }

            equivalents.Centre(k);
        }
    }

    public CycleEstimate Cycle(Window window, ObservationSet observations)
    {
        EnsembleRows rows = _filter.Rows;
        _equivalents = _equivalents.Count >= observations.Count ? _equivalents : new(observations.Count, _method.Members);
        int early = observations.Count(o => o.Site.Lag > 0);
        BiasOperator bias = EarlyPredictors(window, observations, early);
        CheckLocations(observations);
        Parallelism.For(_members.Length, _setup.Threads, m => Forecast(m, window, observations, early));
        for (int k = 0; k < early; k++)
        {
            _equivalents.Centre(k);
        }

        rows.Load(0, _members);
        double[] prior = rows.Means[.._states];
        for (int k = early; k < observations.Count; k++)
        {
            bias.AddNext(observations, prior, _method.EstimateObservationBias);
        }

        InflateAndObserve(_filter, _priors, observations, bias, _equivalents, early);
        double[] departures = _filter.Assimilate(observations, _equivalents, bias, _setup.Random);
        rows.Store(0, _members);

        double[] analysis = rows.Means[.._states], coefficients = new double[_setup.Network.CoefficientCount];
        rows.Means.AsSpan(_states, _coefficients).CopyTo(coefficients);
        double[] corrections = bias.Corrections(coefficients);
        return new(prior, analysis)
        {
            Coefficients = coefficients,
            ModelBias = MeanModelBias(),
            Corrections = corrections,
            PriorDepartures = departures,
            AnalysisDepartures = early > 0 ? [] : [.. observations.Select((o, k) => o.Value - observations.Observe(k, analysis) - corrections[k])],
            PriorMembers = _priors,
            Inflation = Spans.Mean(_filter.InflationMeans.AsSpan(0, _states)),
        };
    }

    private double[] MeanModelBias()
    {
        var field = new double[_corrections[0].Length];
        for (int p = 0; p < _patterns.Length; p++)
        {
            Spans.AddScaled(field, _filter.Rows.Means[_states + _coefficients + p], _patterns[p]);
        }

        return field;
    }

    /// <summary>The predictors of the observations made before the analysis time, from a forecast of the ensemble's mean.</summary>
    private BiasOperator EarlyPredictors(Window window, ObservationSet observations, int early)
    {
        var bias = new BiasOperator(observations.Count);
        if (early > 0)
        {
            var mean = new double[_states];
            Array.ForEach(_members, member => Spans.AddScaled(mean, 1.0 / _members.Length, member));
            observations.Traverse(_setup.Model, window, mean, MeanModelBias(), (_, state) => bias.AddNext(observations, state, _method.EstimateObservationBias), early);
        }

        return bias;
    }

    /// <summary>A site made on a domain with other units would be localized away from the very variable that it observes.</summary>
    private void CheckLocations(ObservationSet observations)
    {
        foreach (var (group, site, _) in _domain is PointCloud ? [] : (IEnumerable<Observation>)observations)
        {
            if (site.Stencil.Indices is [var index] && index < _states && _domain.Distance(site.Location, _domain.LocationOf(index)) >= 2 * _method.HalfWidth)
            {
                throw Require.Error($"Group '{observations.Network.Groups[group].Name}' places variable {index} at X = {site.Location.X}, but the model has it at {_domain.LocationOf(index).X}. Make the sites on the model's own domain.");
            }
        }
    }

    /// <summary>Advances one member with its own model bias, and observes it at the times of the <paramref name="early"/> observations.</summary>
    private void Forecast(int member, Window window, ObservationSet observations, int early)
    {
        double[] correction = _corrections[member];
        Array.Clear(correction);
        for (int p = 0, row = _states + _coefficients; p < _patterns.Length; p++, row++)
        {
            Spans.AddScaled(correction, _filter.Rows.Means[row] + _filter.Rows[row][member], _patterns[p]);
        }

        observations.Traverse(_setup.Model, window, _members[member], correction, (k, state) => _equivalents[k][member] = observations.Observe(k, state), early);
    }
}
