using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Experiments;

/// <summary>The truth of one realisation, and the instruments that observe it.</summary>
internal sealed class Nature(TwinExperiment experiment, int realisation)
{
    // Each group has streams of its own, so that adding or removing a group leaves the others' observations as they were.
    private readonly (Random Sites, Random Errors)[] _streams = [.. experiment.Network.Groups.Select(group => (
        RandomStreams.For(experiment.Seed, realisation, "sites of " + group.Name),
        RandomStreams.For(experiment.Seed, realisation, "errors of " + group.Name)))];

    public double[] Truth { get; } = [.. experiment.InitialTruth];

    /// <summary>Advances the truth through a window, and returns its observations and their true biases.</summary>
    public (ObservationSet Observations, double[] TrueBiases) Observe(int cycle, Window window)
    {
        IModel model = experiment.TruthModel ?? experiment.Model;
        List<Observation> planned = [];
        for (int g = 0; g < _streams.Length; g++)
        {
            foreach (Site site in experiment.Network.Groups[g].Sampling.SitesAt(cycle, _streams[g].Sites))
            {
                // Nothing is observed before time 0.
                if (cycle > 0 || site.Lag == 0)
                {
                    planned.Add(new(g, site, 0));
                }
            }
        }

        var plan = new ObservationSet(experiment.Network, planned);
        var made = new Observation[plan.Count];
        var biases = new double[plan.Count];
        plan.Traverse(model, window, Truth, experiment.TrueModelBias, (i, truth) =>
        {
            ObservationGroup group = plan.GroupOf(i);
            double value = plan.Observe(i, truth), time = window.StartTime + (plan.StepOf(i, window) * model.TimeStep);
            biases[i] = group.TrueBias?.At(plan[i].Site, time, value) ?? 0;
            made[i] = plan[i] with { Value = value + biases[i] + (Math.Sqrt(group.ErrorVariance) * _streams[plan[i].Group].Errors.NextNormal()) };
        });
        return (new(experiment.Network, made), biases);
    }
}
