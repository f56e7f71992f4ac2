using System.Numerics.Tensors;
using BiasNotebooks.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Models;

/// <summary>What can be done with any model.</summary>
public static class ModelExtensions
{
    internal const int StepsBetweenBeats = 256;

    /// <summary>The state after some steps. The given state is left as it is.</summary>
    /// <param name="model">The model.</param>
    /// <param name="state">The initial state.</param>
    /// <param name="steps">The number of steps.</param>
    /// <param name="correction">A model-bias correction η, added to the tendency of each variable.</param>
    /// <param name="time">The model time of the initial state.</param>
    public static double[] Forecast(this IModel model, ReadOnlySpan<double> state, int steps, ReadOnlySpan<double> correction = default, double time = 0)
    {
        model.CheckStart(state, correction);
        double[] forecast = state.ToArray();
        model.AdvanceInPlace(forecast, time, Require.AtLeast(steps, 0), correction);
        return TensorPrimitives.IsFiniteAll<double>(forecast) ? forecast : throw new AssimilationException("The model's forecast overflowed. Try a shorter time step.");
    }

    /// <summary>A run of <paramref name="count"/> states, <paramref name="stepsBetween"/> steps apart, beginning with the given one.</summary>
    public static double[][] Trajectory(this IModel model, ReadOnlySpan<double> state, int count, int stepsBetween = 1, ReadOnlySpan<double> correction = default, double time = 0)
    {
        var states = new double[Require.AtLeast(count, 1)][];
        Require.AtLeast(stepsBetween, 1);
        states[0] = model.Forecast(state, 0, correction);
        for (int k = 1; k < count; k++)
        {
            states[k] = model.Forecast(states[k - 1], stepsBetween, correction, time + ((k - 1.0) * stepsBetween * model.TimeStep));
        }

        return states;
    }

    /// <summary>The linearised model M over some steps, by central differences. It needs no tangent-linear code.</summary>
    public static Matrix<double> Jacobian(this IModel model, ReadOnlySpan<double> state, int steps, double time = 0)
    {
        double[] x = model.Forecast(state, 0);
        double[] sizes = [.. x.Select(value => 1e-5 * Math.Max(1, Math.Abs(value)))];
        double[][] forecasts = [.. FiniteDifferences.EitherSide(x, sizes).Select(each => model.Forecast(each, steps, time: time))];
        return Matrix<double>.Build.DenseOfColumnArrays(FiniteDifferences.Slopes(forecasts, sizes));
    }

    internal static void CheckStart(this IModel model, ReadOnlySpan<double> state, ReadOnlySpan<double> correction)
    {
        Require.Length(state.Length, model.Size, nameof(state), "the model");
        Require.AllFinite(state);
        if (!correction.IsEmpty)
        {
            Require.Length(correction.Length, model.CorrectionSize(), nameof(correction), "the model");
            Require.AllFinite(correction);
        }
    }

    internal static int CorrectionSize(this IModel model) => (model as IHasCorrectionSize)?.CorrectionSize ?? model.Size;

    /// <summary>Where a model's variables lie: in its own domain, or else on a ring.</summary>
    public static Domain DomainOrRing(this IModel model) => (model as ISpatialModel)?.Domain ?? new Ring(model.Size);

    /// <summary>Advances a state by some steps, with a correction to the tendency unless that is empty.</summary>
    public static void AdvanceInPlace(this IModel model, Span<double> state, double time, int steps, ReadOnlySpan<double> correction)
    {
        if (model is ICorrectableModel correctable)
        {
            for (long done = 0; done < steps; done += StepsBetweenBeats)
            {
                Pulse.Beat();
                int stretch = (int)Math.Min(StepsBetweenBeats, steps - done);
                correctable.Advance(state, time + (done * model.TimeStep), stretch, correction);
            }

            return;
        }

        double before = model.TimeBeforeStep();
        for (int step = 0; step < steps; step++)
        {
            Pulse.Beat();
            Spans.AddScaled(state, before, before > 0 ? correction : default);
            model.Advance(state, time + (step * model.TimeStep));
            Spans.AddScaled(state, model.TimeStep - before, correction);
        }
    }

    /// <summary>Takes one step of each state, with its own correction, and in one call if the model can.</summary>
    internal static void AdvanceEach(this IModel model, double[][] states, double time, Func<int, double[]> correctionOf)
    {
        if (model is not IBatchModel batched || model is ICorrectableModel)
        {
            ForEach((state, correction) => model.AdvanceInPlace(state, time, 1, correction));
            return;
        }

        Pulse.Beat();
        double before = model.TimeBeforeStep();
        ForEach((state, correction) => Spans.AddScaled(state, before, correction));
        batched.AdvanceAll(states, time);
        ForEach((state, correction) => Spans.AddScaled(state, model.TimeStep - before, correction));

        void ForEach(Action<double[], double[]> change)
        {
            for (int k = 0; k < states.Length; k++)
            {
                change(states[k], correctionOf(k));
            }
        }
    }

    /// <summary>For a model that takes no correction itself, the time for which one acts before each step.</summary>
    internal static double TimeBeforeStep(this IModel model) => model is IBatchModel ? model.TimeStep / 2 : 0;
}
