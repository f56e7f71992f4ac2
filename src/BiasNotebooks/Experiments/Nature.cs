using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Experiments;

/// <summary>The truth of one realisation, and the instruments that observe it.</summary>
internal sealed class Nature(TwinExperiment experiment, int realisation) : IResumable
{
    private const int CyclesInAClimate = 15;

    // Each group has streams of its own, so that adding or removing a group leaves the others' observations as they
    // were.
    private readonly Random[] _siteStreams = Streams(experiment, realisation, "sites of ");
    private readonly Random[] _errorStreams = Streams(experiment, realisation, "errors of ");
    private readonly IModel _model = Substeps.InStep(experiment.TruthModel ?? experiment.Model, experiment.Model);
    private readonly double[] _state = [.. experiment.InitialTruth];
    private readonly double[] _climate = new double[experiment.Model.Size];
    private readonly double[] _anomaly = new double[experiment.Model.Size];
    private readonly bool _areSitesFixed = experiment.Network.Groups.All(group => group.Sampling.IsFixed);
    private readonly double _errorSd =
        Math.Sqrt(experiment.Network.Groups.Select(TrueVarianceOf).DefaultIfEmpty().Average());

    // The sites of the last cycle in the order that they were drawn, and what was worked out from them.
    private readonly List<Observation> _planned = [];
    private ObservationSet? _plan;
    private CorrelatedBlock[] _correlations = [];
    private double[] _sds = [], _errors = [], _biases = [];

    /// <summary>The truth at the end of the last window, in the model's variables.</summary>
    public double[] Truth { get; private set; } = [];

    /// <summary>
    /// The error beyond which a method has lost the truth. It then does worse than the truth's mean so far, and much
    /// worse than the observations. A truth that hardly varies needs the second condition. The mean of only a few
    /// cycles is no climate, so until there are more this is NaN.
    /// </summary>
    public double LostRmse(int cycles) =>
        cycles < CyclesInAClimate ? double.NaN : Math.Max(Spans.Rms(Anomaly()), 2 * _errorSd);

    /// <summary>Advances the truth through a window, and returns its observations, and their true biases until the next call.</summary>
    public (ObservationSet Observations, double[] TrueBiases) Observe(int cycle, Window window)
    {
        ObservationSet plan = Plan(cycle);
        double[] errors = DrawErrors(plan);
        double[] values = new double[plan.Count], biases = _biases;
        foreach (ObservationTime time in plan.Layout.Times)
        {
            plan.AdvanceTo(time, _model, window, _state, experiment.TrueModelBias);
            Truth = experiment.InModelVariables(_state);
            plan.Layout.Observe(time, Truth, values);
            double now = window.StartTime + ((window.Steps - time.Lag) * _model.TimeStep);
            for (int i = time.First; i < time.End; i++)
            {
                var (group, site) = (plan.GroupOf(i), plan.Layout.Observations[i].Site);
                double value = experiment.TruthMapping?.OnTruth(site) is { } real ? group.Observe(real, _state) : values[i];
                bool followsItsGroup = i > time.First && ReferenceEquals(group, plan.GroupOf(i - 1));
                bool isAsBefore = followsItsGroup && group.TrueBias is { IsUniform: true };
                biases[i] = isAsBefore ? biases[i - 1] : group.TrueBias?.At(site, now, value) ?? 0;
                values[i] = value + biases[i] + errors[i];
            }
        }

        Spans.AddScaled(_climate, 1.0 / (cycle + 1), Anomaly());
        return (new ObservationSet(values, plan.Layout), biases);
    }

    public void Exchange(Snapshot snapshot)
    {
        snapshot.Carry(_state);
        snapshot.Carry(_climate);
        Array.ForEach([.. _siteStreams, .. _errorStreams], snapshot.Carry);
    }

    private static Random[] Streams(TwinExperiment experiment, int realisation, string purpose) =>
        [.. experiment.Network.Groups
            .Select(group => RandomStreams.For(experiment.Seed, realisation, purpose + group.Name))];

    private static double TrueVarianceOf(ObservationGroup group) => group.TrueErrorVariance ?? group.ErrorVariance;

    private static ErrorCorrelation TrueCorrelationOf(ObservationGroup group) =>
        group.TrueErrorCorrelation ?? group.ErrorCorrelation;

    private double[] Anomaly()
    {
        Spans.Subtract(Truth, _climate, _anomaly);
        return _anomaly;
    }

    /// <summary>The cycle's observations, still without values. If no site has changed, they are the last cycle's.</summary>
    private ObservationSet Plan(int cycle)
    {
        // The first cycle lacks the sites with a lag, so the second has its own plan.
        if (_areSitesFixed && cycle > 1 && _plan is not null)
        {
            return _plan;
        }

        int count = 0;
        for (int g = 0; g < _siteStreams.Length; g++)
        {
            IReadOnlyList<Site> sites = experiment.Network.Groups[g].Sampling.SitesAt(cycle, _siteStreams[g]);
            foreach (Site site in sites as Site[] ?? [.. sites])
            {
                // Nothing is observed before time 0.
                if (cycle > 0 || site.Lag == 0)
                {
                    Place(count++, g, site);
                }
            }
        }

        if (_plan is null || count < _planned.Count)
        {
            _planned.RemoveRange(count, _planned.Count - count);
            _plan = new ObservationSet(experiment.Network, _planned);
            _correlations = ObservationErrors.BlocksOf(_plan, TrueCorrelationOf, isUsed: _ => true);
            _sds = Array.ConvertAll(_plan.Layout.Groups, group => Math.Sqrt(TrueVarianceOf(group)));
            (_errors, _biases) = (new double[count], new double[count]);
        }

        return _plan;
    }

    private void Place(int index, int group, Site site)
    {
        if (index == _planned.Count || _planned[index].Group != group || _planned[index].Site != site)
        {
            _planned.RemoveRange(index, _planned.Count - index);
            _planned.Add(new Observation(group, site, Value: 0));
            _plan = null;
        }
    }

    private double[] DrawErrors(ObservationSet plan)
    {
        double[] errors = _errors;
        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] = _errorStreams[plan.Layout.Observations[i].Group].NextNormal();
        }

        foreach (CorrelatedBlock block in _correlations)
        {
            block.Correlate(errors);
        }

        Spans.Multiply(errors, _sds, errors);
        return errors;
    }
}
