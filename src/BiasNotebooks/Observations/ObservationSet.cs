using System.Collections;
using System.Numerics.Tensors;
using BiasNotebooks.Models;

namespace BiasNotebooks.Observations;

/// <summary>One observed value.</summary>
/// <param name="Group">The position of its group in the network.</param>
/// <param name="Site">Where and when it was made.</param>
/// <param name="Value">The value y, before any bias correction.</param>
public readonly record struct Observation(int Group, Site Site, double Value)
{
    /// <summary>This observation's own error variance, in place of its group's.</summary>
    public double? ErrorVariance { get; init => field = value is { } variance ? Require.Positive(variance, nameof(ErrorVariance)) : null; }
}

/// <summary>The observations of one window, earliest first. Those made at the same time keep the order given.</summary>
public sealed class ObservationSet : IReadOnlyList<Observation>
{
    private readonly Observation[] _observations;

    /// <summary>Collects observations of a network's groups.</summary>
    public ObservationSet(ObservingNetwork network, IEnumerable<Observation> observations)
    {
        Network = network;
        _observations = [.. observations];
        for (int i = 0; i < _observations.Length; i++)
        {
            var (group, _, value) = _observations[i];
            if (group < 0 || group >= network.Groups.Count)
            {
                throw Require.Error($"observations[{i}] belongs to group {group}, but the network has groups 0 to {network.Groups.Count - 1}.");
            }

            if (!double.IsFinite(value))
            {
                throw Require.Error($"observations[{i}], of group '{network.Groups[group].Name}', must be a finite number, but is {value}.");
            }
        }

        if (_observations.Any(o => o.Site.Lag > 0))
        {
            _observations = [.. _observations.OrderByDescending(o => o.Site.Lag)];
        }
    }

    /// <summary>The network that the observations belong to.</summary>
    public ObservingNetwork Network { get; }

    /// <inheritdoc/>
    public int Count => _observations.Length;

    /// <inheritdoc/>
    public Observation this[int index] => _observations[index];

    /// <inheritdoc/>
    public IEnumerator<Observation> GetEnumerator() => _observations.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal ObservationGroup GroupOf(int index) => Network.Groups[_observations[index].Group];

    internal double VarianceOf(int index) => _observations[index].ErrorVariance ?? GroupOf(index).ErrorVariance;

    internal double Observe(int index, ReadOnlySpan<double> state) => GroupOf(index).Observe(_observations[index].Site, state);

    /// <summary>The step of the window at which an observation is made.</summary>
    internal int StepOf(int index, Window window) => _observations[index].Site.Lag <= window.Steps
        ? window.Steps - _observations[index].Site.Lag
        : throw Require.Error($"Group '{GroupOf(index).Name}' has an observation with Lag {_observations[index].Site.Lag}, but the window has {window.Steps} steps.");

    /// <summary>Advances a state through the window in place, and shows it to <paramref name="visit"/> at the time of each observation, or of the first <paramref name="visits"/>.</summary>
    internal void Traverse(IModel model, Window window, double[] state, ReadOnlySpan<double> correction, Action<int, double[]> visit, int? visits = null)
    {
        int reached = 0, count = visits ?? Count;
        for (int i = 0; i <= count; i++)
        {
            int step = i < count ? StepOf(i, window) : window.Steps;
            if (step > reached)
            {
                model.AdvanceInPlace(state, window.StartTime + (reached * model.TimeStep), step - reached, correction);
                reached = step;
                if (!TensorPrimitives.IsFiniteAll<double>(state))
                {
                    throw new AssimilationException("the model's forecast overflowed");
                }
            }

            if (i < count)
            {
                visit(i, state);
            }
        }
    }
}
