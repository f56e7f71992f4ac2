using BiasNotebooks.Geometry;
using BiasNotebooks.Models;

namespace BiasNotebooks.Observations;

/// <summary>
/// A window's observations as one forecast sees them. Each has its h(x), its predictors and its tangent taken at its
/// own time. With <see cref="ObservationErrors"/>, this is all that a method needs to know of observations.
/// </summary>
public sealed class ObservedWindow
{
    private readonly double[] _equivalents;
    private readonly bool _correctBias;

    // The forecast at each of the layout's times.
    private readonly double[][] _states;

    private ObservedWindow(ObservationSet observations, double[] state, bool correctBias)
    {
        Require.AllFinite(state, "background");
        Observations = observations;
        State = Spans.Copy(state);
        _correctBias = correctBias;
        Bias = observations.Layout.Bias(correctBias);
        _equivalents = new double[observations.Count];
        _states = new double[Times.Length][];
    }

    /// <summary>The observations, y.</summary>
    public ObservationSet Observations { get; }

    /// <summary>The forecast at the end of the window, which is the time of the analysis.</summary>
    public double[] State { get; }

    /// <summary>h(x) for each observation.</summary>
    internal ReadOnlySpan<double> Equivalents => _equivalents;

    internal BiasOperator Bias { get; }

    private ObservationTime[] Times => Observations.Layout.Times;

    /// <summary>Runs a model through the window.</summary>
    /// <param name="observations">The observations of the window.</param>
    /// <param name="model">The model.</param>
    /// <param name="window">The window.</param>
    /// <param name="start">The state at the start of the window, which is left as it is.</param>
    /// <param name="modelBias">η, to add to the model's tendency; empty for none.</param>
    /// <param name="correctBias">Whether to use the groups' bias models. If not, every correction is zero.</param>
    public static ObservedWindow Along(
        ObservationSet observations,
        IModel model,
        Window window,
        double[] start,
        ReadOnlySpan<double> modelBias = default,
        bool correctBias = true)
    {
        model.CheckStart(start, modelBias);
        var seen = new ObservedWindow(observations, start, correctBias);
        for (int t = 0; t < seen.Times.Length; t++)
        {
            observations.AdvanceTo(seen.Times[t], model, window, seen.State, modelBias);
            seen.Visit(t, seen.Times[t].Lag > 0 ? Spans.Copy(seen.State) : seen.State);
        }

        return seen;
    }

    /// <summary>Compares every observation with one state, whatever its time.</summary>
    public static ObservedWindow At(ObservationSet observations, double[] state, bool correctBias = true)
    {
        var seen = new ObservedWindow(observations, state, correctBias);
        for (int t = 0; t < seen.Times.Length; t++)
        {
            seen.Visit(t, seen.State);
        }

        return seen;
    }

    /// <summary>The row of H for one observation: the gradient of its h at the forecast of its own time.</summary>
    public Stencil Tangent(int observation) =>
        Observations.Linearise(observation, _states[Array.FindIndex(Times, time => observation < time.End)]);

    /// <summary>The row of P for one observation: its predictors, by their coefficients' positions in β.</summary>
    public Stencil Predictors(int observation) =>
        new(Bias.Predictors.Columns(observation), Bias.Predictors.Values(observation));

    /// <summary>The bias correction c = s + P β of each observation.</summary>
    internal double[] Corrections(ReadOnlySpan<double> coefficients) => Bias.Corrections(coefficients);

    /// <summary>The corrected departure y − h(x) − c(β) of each observation.</summary>
    public double[] Departures(ReadOnlySpan<double> coefficients)
    {
        double[] departures = Observations.Minus(_equivalents);
        Bias.AddCorrections(departures, -1, coefficients);
        return departures;
    }

    /// <summary>The forecast at one of the layout's times. At the end of the window it is <see cref="State"/> itself.</summary>
    internal double[] StateAt(int time) => _states[time];

    /// <summary>The same forecast less an error that grows evenly through the window, to this one at its end.</summary>
    internal ObservedWindow Less(double[] finalError, Window window)
    {
        var seen = new ObservedWindow(Observations, Spans.Difference(State, finalError), _correctBias);
        for (int t = 0; t < Times.Length - 1; t++)
        {
            double[] state = Spans.Copy(_states[t]);
            Spans.AddScaled(state, ((double)Times[t].Lag / window.Steps) - 1, finalError);
            seen.Visit(t, state);
        }

        seen.Visit(Times.Length - 1, seen.State);
        return seen;
    }

    private void Visit(int time, double[] state)
    {
        _states[time] = state;
        Observations.Layout.Observe(Times[time], state, _equivalents);
        Bias.AddUpTo(Times[time].End, state);
    }
}
