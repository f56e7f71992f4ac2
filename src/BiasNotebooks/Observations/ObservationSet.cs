using System.Collections;
using System.Runtime.InteropServices;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;

namespace BiasNotebooks.Observations;

/// <summary>One observed value.</summary>
/// <param name="Group">The position of its group in the network.</param>
/// <param name="Site">Where and when it was made.</param>
/// <param name="Value">The value y, before any bias correction.</param>
public readonly record struct Observation(int Group, Site Site, double Value)
{
    /// <summary>This observation's own error variance, in place of its group's.</summary>
    public double? ErrorVariance { get; init => field = Require.PositiveOrNull(value); }
}

/// <summary>The observations of one window, earliest first. Those made at the same time keep the order given.</summary>
public sealed class ObservationSet : IReadOnlyList<Observation>
{
    private readonly double[] _values;

    /// <summary>Collects observations of a network's groups.</summary>
    public ObservationSet(ObservingNetwork network, IEnumerable<Observation> observations)
    {
        Observation[] all = [.. observations];
        for (int i = 0; i < all.Length; i++)
        {
            Check(network, i, all[i].Group, all[i].Value);
        }

        if (Array.Exists(all, observation => observation.Site.Lag > 0))
        {
            all = [.. all.OrderByDescending(observation => observation.Site.Lag)];
        }

        Layout = new ObservationLayout(network, all);
        _values = Array.ConvertAll(all, observation => observation.Value);
    }

    /// <summary>New values, in the order of a layout.</summary>
    internal ObservationSet(double[] values, ObservationLayout layout)
    {
        (Layout, _values) = (layout, values);
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                Check(Network, i, layout.Observations[i].Group, values[i]);
            }
        }
    }

    /// <summary>The network that the observations belong to.</summary>
    public ObservingNetwork Network => Layout.Network;

    /// <inheritdoc/>
    public int Count => _values.Length;

    internal ObservationLayout Layout { get; }

    /// <summary>The number of observations that were made before the end of the window. They come first.</summary>
    internal int EarlyCount => Layout.Times[^1].First;

    internal ReadOnlySpan<double> Values => _values;

    /// <inheritdoc/>
    public Observation this[int index] => Layout.Observations[index] with { Value = _values[index] };

    /// <summary>Applies each group's <see cref="ObservationGroup.BackgroundCheck"/>.</summary>
    /// <param name="departures">Each observation's departure from the background, after bias correction.</param>
    /// <returns>For each observation, whether it is rejected.</returns>
    internal bool[] Screen(ReadOnlySpan<double> departures)
    {
        Require.Length(departures.Length, Count, nameof(departures), "the set");
        if (Layout.NoneRejected is { } none)
        {
            return none;
        }

        var rejected = new bool[Count];
        for (int i = 0; i < Count; i++)
        {
            double check = GroupOf(i).BackgroundCheck;
            rejected[i] = double.IsFinite(check) && Math.Abs(departures[i]) > check * Math.Sqrt(VarianceOf(i));
        }

        return rejected;
    }

    /// <inheritdoc/>
    public IEnumerator<Observation> GetEnumerator() => Enumerable.Range(0, Count).Select(i => this[i]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal ObservationGroup GroupOf(int index) => Layout.Groups[index];

    internal int[] PositionsOf(int group) => Layout.Members[group];

    internal double VarianceOf(int index) => this[index].ErrorVariance ?? GroupOf(index).ErrorVariance;

    /// <summary>An element of the R that methods assume.</summary>
    internal double CovarianceOf(int first, int second)
    {
        double correlation = first == second ? 1
            : this[first].Group != this[second].Group ? 0
            : GroupOf(first).ErrorCorrelation.Between(this[first].Site, this[second].Site);
        return correlation * Math.Sqrt(VarianceOf(first) * VarianceOf(second));
    }

    /// <summary>h(x) for one observation, from the state at its own time.</summary>
    public double Observe(int index, ReadOnlySpan<double> state) => GroupOf(index).Observe(this[index].Site, state);

    internal Stencil Linearise(int index, ReadOnlySpan<double> state) =>
        GroupOf(index).Linearise(this[index].Site, state);

    /// <summary>
    /// A number that two sets share if they hold the same values, in any order, and hardly ever else. The second is of
    /// the anchors alone.
    /// </summary>
    internal (ulong All, ulong Anchors) Checksums()
    {
        ReadOnlySpan<ulong> bits = MemoryMarshal.Cast<double, ulong>(Values);
        ObservationGroup[] groups = Layout.Groups;
        ulong all = 0, anchors = 0;
        for (int i = 0; i < bits.Length; i++)
        {
            all = unchecked(all + bits[i]);
            anchors = unchecked(anchors + (groups[i].BiasModel is null ? bits[i] : 0));
        }

        return (all, anchors);
    }

    /// <summary>Each observed value minus its equivalent: y − h(x).</summary>
    internal double[] Minus(ReadOnlySpan<double> equivalents) => Spans.Difference(_values, equivalents);

    /// <summary>
    /// Advances a state in place to one of the layout's times, from the one before it or from the start of the window.
    /// The truth and every method meet their observations by taking the times in turn.
    /// </summary>
    internal void AdvanceTo(ObservationTime time, IModel model, Window window, double[] state, ReadOnlySpan<double> modelBias)
    {
        var (start, steps) = StretchTo(time, window, model.TimeStep);
        if (steps > 0)
        {
            model.AdvanceInPlace(state, start, steps, modelBias);
            RequireFinite(state);
        }
    }

    /// <summary>The same for some members of an ensemble at once.</summary>
    internal void AdvanceTo(
        ObservationTime time, MemberForecast forecast, Window window, double[][] states, double[][] modelBiases)
    {
        var (start, steps) = StretchTo(time, window, forecast.Model.TimeStep);
        if (steps > 0)
        {
            forecast.Advance(states, start, steps, modelBiases);
            Array.ForEach(states, RequireFinite);
        }
    }

    private static void RequireFinite(double[] state)
    {
        if (!Spans.AreFinite(state))
        {
            throw new AssimilationException("the model's forecast overflowed");
        }
    }

    private (double Start, int Steps) StretchTo(ObservationTime time, Window window, double timeStep)
    {
        if (time.Lag > window.Steps)
        {
            string group = GroupOf(time.First).Name;
            throw Require.Error(
                $"Group '{group}' has an observation with Lag {time.Lag}, but the window has {window.Steps} steps.");
        }

        int from = time.First == 0 ? 0 : window.Steps - Layout.Observations[time.First - 1].Site.Lag;
        return (window.StartTime + (from * timeStep), window.Steps - time.Lag - from);
    }

    /// <summary>Advances a state through the window in place, and returns each h(x) at its own time.</summary>
    internal double[] ObserveAlong(IModel model, Window window, double[] state, ReadOnlySpan<double> modelBias)
    {
        var equivalents = new double[Count];
        foreach (ObservationTime time in Layout.Times)
        {
            AdvanceTo(time, model, window, state, modelBias);
            Layout.Observe(time, state, equivalents);
        }

        return equivalents;
    }

    private static void Check(ObservingNetwork network, int i, int group, double value)
    {
        int last = network.Groups.Count - 1;
        if (group < 0 || group > last)
        {
            throw Require.Error($"observations[{i}] belongs to group {group}, but the network has groups 0 to {last}.");
        }

        if (!double.IsFinite(value))
        {
            string name = network.Groups[group].Name;
            throw Require.Error($"observations[{i}], of group '{name}', must be a finite number, but is {value}.");
        }
    }
}
