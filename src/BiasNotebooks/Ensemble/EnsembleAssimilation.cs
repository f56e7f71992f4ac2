using BiasNotebooks.Covariances;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Ensemble;

/// <summary>An ensemble that has been forecast through a window and inflated.</summary>
/// <param name="Mean">Its mean state.</param>
/// <param name="Bias">The bias correction of the window's observations.</param>
/// <param name="Equivalents">
/// A row for each observation. Those made before the end of the window hold h(x) already.
/// </param>
internal sealed record EnsemblePrior(double[] Mean, BiasOperator Bias, EnsembleRows Equivalents);

/// <summary>One run of an <see cref="EnsembleMethod"/>: it forecasts the members and has them analysed.</summary>
internal sealed class EnsembleAssimilation : IAssimilation, IResumable
{
    private readonly EnsembleMethod _method;
    private readonly AssimilationSetup _setup;
    private readonly IModel _model;
    private readonly MemberForecast _forecast;
    private readonly Domain _domain;
    private readonly EnsembleAnalysis _analysis;
    private readonly ModelBiasModel? _form;
    private readonly double[][] _members;

    // The numbers of the members that are forecast together.
    private readonly int[][] _teams;
    private readonly Random _noise, _updateRandom;

    public EnsembleAssimilation(EnsembleMethod method, AssimilationSetup setup)
    {
        _method = method;
        _setup = setup;
        _form = method.Form();
        _forecast = new MemberForecast(setup.Model, _form, method.Precision);
        _model = _forecast.Model;
        _domain = setup.Model.DomainOrRing();
        int coefficients = method.EstimateObservationBias ? setup.Network.CoefficientCount : 0;
        _analysis = new EnsembleAnalysis(method, _domain, coefficients, _form?.Count ?? 0, setup.Threads);

        // Each part has its own stream, so that switching one on leaves the draws of the others as they were.
        int seed = setup.Random.Next();
        _members = FirstMembers(seed);
        _teams = [.. Enumerable.Range(0, _members.Length).Chunk(_forecast.MostAtOnce)];
        DrawCoefficients(seed);
        DrawModelBias(seed);
        _noise = RandomStreams.For(seed, 0, "additive noise");
        _updateRandom = RandomStreams.For(seed, 0, "update");
        PriorMembers = [.. _members.Select(member => new double[member.Length])];
    }

    /// <summary>The states of the inflated prior, which each forecast overwrites.</summary>
    public double[][] PriorMembers { get; }

    public double MeanInflation => Spans.Mean(_analysis.Inflation.Means.AsSpan(0, Ensemble.State.Count));

    private AugmentedEnsemble Ensemble => _analysis.Ensemble;

    public CycleEstimate Cycle(Window window, ObservationSet observations)
    {
        EnsemblePrior prior = Forecast(window, observations);
        ObservedEnsemble observed = Analyse(prior, observations);
        return Estimate(prior, observed).WithModelBias(_form, Ensemble.MeanOf(Ensemble.ModelBias), window.EndTime(_model));
    }

    /// <summary>Takes the members to the end of the window, observing them on the way, and inflates them.</summary>
    public EnsemblePrior Forecast(Window window, ObservationSet observations)
    {
        CheckLocations(observations);
        BiasOperator bias = EarlyPredictors(window, observations);
        var equivalents = new EnsembleRows(observations.Count, Ensemble.Members);
        void ForecastTeam(int team) => ForecastTogether(_teams[team], window, observations, equivalents);
        Parallelism.For(_teams.Length, _setup.Threads, ForecastTeam);
        Ensemble.Rows.Load(Ensemble.State.First, _members);

        double[] mean = Ensemble.MeanOf(Ensemble.State);
        bias.AddUpTo(observations.Count, mean);
        _analysis.Inflate(observations, bias);
        Ensemble.Rows.Store(Ensemble.State.First, PriorMembers);
        return new EnsemblePrior(mean, bias, equivalents);
    }

    /// <summary>Assimilates the observations, and readies the members for the next forecast.</summary>
    /// <param name="prior">What <see cref="Forecast"/> returned.</param>
    /// <param name="observations">The observations that it was given.</param>
    /// <param name="centre">Another analysis of the state, to which the members' mean is moved.</param>
    public ObservedEnsemble Analyse(EnsemblePrior prior, ObservationSet observations, double[]? centre = null)
    {
        ObservedEnsemble observed =
            _analysis.Observe(observations, prior.Bias, PriorMembers, prior.Equivalents, observations.EarlyCount);
        _analysis.Update(observed, _updateRandom);
        if (_method.Update.KeepsNothing)
        {
            observed.Release();
        }

        if (_method.Rotate)
        {
            Ensemble.Rows.Rotate(_setup.Random);
        }

        centre?.CopyTo(Ensemble.Means);
        Ensemble.Rows.Store(Ensemble.State.First, _members);
        AddNoise();
        return observed;
    }

    public void Exchange(Snapshot snapshot)
    {
        _analysis.Exchange(snapshot);
        Array.ForEach(_members, member => snapshot.Carry(member));
        Array.ForEach([_setup.Random, _noise, _updateRandom], snapshot.Carry);
    }

    private CycleEstimate Estimate(EnsemblePrior prior, ObservedEnsemble observed)
    {
        ObservationSet observations = observed.Observations;
        double[] analysis = Ensemble.MeanOf(Ensemble.State);
        double[] coefficients = _method.EstimateObservationBias
            ? Ensemble.MeanOf(Ensemble.Coefficients)
            : new double[_setup.Coefficients.Length];
        double[] corrections = prior.Bias.Corrections(coefficients);

        // A filter analyses only the end of the window, so it has no analysis to compare an earlier observation with.
        double AnalysisDeparture(Observation observation, int k) =>
            observation.Value - observations.Observe(k, analysis) - corrections[k];
        return new CycleEstimate(prior.Mean, analysis)
        {
            Coefficients = coefficients,
            Corrections = corrections,
            PriorDepartures = observed.PriorDepartures,
            AnalysisDepartures = observations.EarlyCount > 0 ? [] : [.. observations.Select(AnalysisDeparture)],
            Rejected = observed.Rejected,
            PriorMembers = PriorMembers,
            Inflation = MeanInflation,
        };
    }

    /// <summary>
    /// Advances some members, each with its own model bias, and notes their h(x) for the observations that they pass.
    /// </summary>
    private void ForecastTogether(int[] team, Window window, ObservationSet observations, EnsembleRows equivalents)
    {
        double[][] states = new double[team.Length][], modelBiases = new double[team.Length][];
        for (int k = 0; k < team.Length; k++)
        {
            states[k] = _members[team[k]];
            modelBiases[k] = Ensemble.MemberOf(Ensemble.ModelBias, team[k]);
        }

        var passed = new double[observations.EarlyCount];
        foreach (ObservationTime time in observations.Layout.Times)
        {
            observations.AdvanceTo(time, _forecast, window, states, modelBiases);
            for (int k = 0; k < team.Length && time.Lag > 0; k++)
            {
                observations.Layout.Observe(time, states[k], passed);
                equivalents.SetMember(team[k], passed.AsSpan(time.First..time.End), time.First);
            }
        }
    }

    /// <summary>
    /// Starts the bias correction: observations within the window take their predictors from the mean's forecast.
    /// </summary>
    private BiasOperator EarlyPredictors(Window window, ObservationSet observations)
    {
        BiasOperator bias = observations.Layout.Bias(_method.EstimateObservationBias);
        if (bias.Predictors.Count < observations.EarlyCount)
        {
            var mean = new double[_model.Size];
            Array.ForEach(_members, member => Spans.AddScaled(mean, 1.0 / _members.Length, member));
            double[] modelBias = Ensemble.MeanOf(Ensemble.ModelBias);
            foreach (ObservationTime time in observations.Layout.Times[..^1])
            {
                observations.AdvanceTo(time, _model, window, mean, modelBias);
                bias.AddUpTo(time.End, mean);
            }
        }

        return bias;
    }

    /// <summary>Perturbs the members, and leaves their mean.</summary>
    private void AddNoise()
    {
        if (_method.AdditiveNoise is { } covariance)
        {
            double[][] draws = AugmentedEnsemble.Draw(new double[_model.Size], covariance, _noise, _members.Length);
            foreach (var (member, draw) in _members.Zip(draws))
            {
                Spans.AddScaled(member, 1, draw);
            }
        }
    }

    private double[][] FirstMembers(int seed)
    {
        if (_method.InitialEnsemble is { } given)
        {
            return _method.CopyOf([.. given.Take(_method.Members)], _model.Size, nameof(_method.InitialEnsemble));
        }

        Covariance? error = _setup.InitialError;
        Require.That(error is not null, $"An ensemble needs an InitialEnsemble, or an InitialError to draw one from.");
        return AugmentedEnsemble.Draw(_setup.State, error, RandomStreams.For(seed, 0, "state"), _method.Members);
    }

    private void DrawCoefficients(int seed)
    {
        foreach (ObservationGroup group in _setup.Network.Groups)
        {
            if (_method.EstimateObservationBias && group.BiasModel is { } model)
            {
                Range own = _setup.Network.CoefficientsOf(group.Name);
                Random random = RandomStreams.For(seed, 1, group.Name);
                double[] mean = _setup.Coefficients[own];
                double[][] draws = AugmentedEnsemble.Draw(mean, model.CoefficientCovariance, random, _method.Members);
                Ensemble.Rows.Load(Ensemble.Coefficients[own.Start.Value], draws);
            }
        }

        Require.That(
            _method.ObservationBiasVarianceFloor == 0 || !Ensemble.Coefficients.Rows.Any(HasNoSpread),
            $"ObservationBiasVarianceFloor cannot spread a coefficient whose bias model gives it no variance.");
    }

    private void DrawModelBias(int seed)
    {
        if (_form is null)
        {
            return;
        }

        Random random = RandomStreams.For(seed, 0, "model bias");
        double[] mean = [.. _form.InitialCoefficients];
        double[][] draws = AugmentedEnsemble.Draw(mean, _form.CoefficientCovariance, random, _method.Members);
        Ensemble.Rows.Load(Ensemble.ModelBias.First, draws);
        Require.That(
            _method.ModelBiasVarianceFloor == 0 || !Ensemble.ModelBias.Rows.Any(HasNoSpread),
            $"ModelBiasVarianceFloor cannot spread a coefficient whose ModelBiasModel gives it no variance.");
    }

    private bool HasNoSpread(int row) => Ensemble.Rows.Variance(row) <= 1e-24 * Math.Pow(Ensemble.Means[row], 2);

    /// <summary>
    /// A site made on a domain with other units would be localized away from the very variable that it observes.
    /// </summary>
    private void CheckLocations(ObservationSet observations)
    {
        if (_domain is PointCloud)
        {
            return;
        }

        foreach (var (group, site, _) in observations)
        {
            if (site.Stencil.Indices is not [var index] || index >= _domain.Size)
            {
                continue;
            }

            Location own = _domain.LocationOf(index);
            if (_domain.Distance(site.Location, own) >= 2 * _method.HalfWidth)
            {
                string placed = $"Group '{observations.Network.Groups[group].Name}' places variable {index}";
                const string Advice = "Make the sites on the model's own domain.";
                throw Require.Error($"{placed} at X = {site.Location.X}, but the model has it at {own.X}. {Advice}");
            }
        }
    }
}
