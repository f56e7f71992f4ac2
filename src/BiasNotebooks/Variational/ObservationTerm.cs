using System.Numerics.Tensors;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>
/// The observation term. With a model it is that of 4D-Var: x is the state at the start of the window, and the model carries it,
/// corrected by η, to each observation. Without one it is that of 3D-Var: x is the state at the end, and an earlier observation
/// is compared with the background at its own time plus the increment (first guess at the appropriate time).
/// </summary>
internal sealed class ObservationTerm(FirstGuess guess, IDifferentiableModel? model = null, Window window = default) : CostTerm
{
    /// <summary>The state at the end of the window, and y − h(x) − c(β) for every observation, assimilated or not.</summary>
    public (double[] State, double[] Departures) Evaluate(Unknowns at)
    {
        var (state, departures) = (Start(at), guess.Bias.Corrections(at.Coefficients));
        if (model is not null)
        {
            guess.Observations.Traverse(model, window, state, at.ModelBias, (i, x) => departures[i] = Departure(i, x) - departures[i]);
        }

        for (int i = 0; model is null && i < departures.Length; i++)
        {
            departures[i] = Departure(i, state) - departures[i];
        }

        return (state, departures);
    }

    internal override LinearTerm Linearise(Unknowns at)
    {
        ObservationSet observations = guess.Observations;
        var (state, corrections) = (Start(at), guess.Bias.Corrections(at.Coefficients));
        int steps = model is null || observations.Count == 0 ? 0 : observations.StepOf(observations.Count - 1, window);
        var linear = new Linear(guess, steps);
        for (int step = 0, i = 0; step <= steps; step++)
        {
            for (; i < observations.Count && (model is null || observations.StepOf(i, window) == step); i++)
            {
                Stencil row = observations.GroupOf(i).Linearise(observations[i].Site, state);
                linear.H.AddRow(row.Indices, row.Weights);
                linear.Misfit[i] = (corrections[i] - Departure(i, state)) * guess.Weights[i];
            }

            linear.FirstRow[step + 1] = i;
            if (step < steps)
            {
                linear.Steps[step] = model!.Linearise(state, window.StartTime + (step * model.TimeStep), at.ModelBias);
            }
        }

        return linear;
    }

    private double[] Start(Unknowns at)
    {
        Require.Length(at.State.Length, guess.State.Length, "State", "the background");
        Require.Length(at.Coefficients.Length, guess.Observations.Network.CoefficientCount, "Coefficients", "the network");
        Require.Length(at.ModelBias.Length, at.ModelBias.Length == 0 ? 0 : guess.State.Length, "ModelBias", "the background");
        return [.. at.State];
    }

    private double Departure(int i, double[] state) => model is null && guess.Observations[i].Site.Lag > 0
        ? guess.Departures[i] + guess.Observations.Observe(i, guess.State) - guess.Observations.Observe(i, state)
        : guess.Observations[i].Value - guess.Observations.Observe(i, state);

    private sealed class Linear(FirstGuess guess, int steps) : LinearTerm(guess.Weights.Length)
    {
        private readonly double[] _state = new double[guess.State.Length];

        public SparseRows H { get; } = new(guess.Weights.Length);

        public ILinearStep[] Steps { get; } = new ILinearStep[steps];

        /// <summary>The first observation at each step, and last the number of observations.</summary>
        public int[] FirstRow { get; } = new int[steps + 2];

        public override bool IsExact => Steps.Length == 0 && guess.Observations.Network.Groups.All(g => g.Operator is null);

        public override void Tangent(Unknowns increment, Span<double> misfit)
        {
            misfit.Clear();
            increment.State.CopyTo(_state, 0);
            H.MultiplyAdd(_state, misfit, 0, FirstRow[1]);
            for (int s = 1; s <= Steps.Length; s++)
            {
                Steps[s - 1].Tangent(_state, increment.ModelBias);
                H.MultiplyAdd(_state, misfit, FirstRow[s], FirstRow[s + 1]);
            }

            guess.Bias.Predictors.MultiplyAdd(increment.Coefficients, misfit);
            TensorPrimitives.Multiply(misfit, guess.Weights, misfit);
        }

        public override void Adjoint(Span<double> misfit, Unknowns gradient)
        {
            TensorPrimitives.Multiply(misfit, guess.Weights, misfit);
            guess.Bias.Predictors.TransposeMultiplyAdd(misfit, gradient.Coefficients);
            Array.Clear(_state);
            for (int s = Steps.Length; s >= 1; s--)
            {
                H.TransposeMultiplyAdd(misfit, _state, FirstRow[s], FirstRow[s + 1]);
                Steps[s - 1].Adjoint(_state, gradient.ModelBias);
            }

            H.TransposeMultiplyAdd(misfit, _state, 0, FirstRow[1]);
            Spans.AddScaled(gradient.State, 1, _state);
        }

        public override void AddCoefficientCurvature(Span<double> diagonal) => AddColumnSquares(guess.Bias.Predictors, guess.Weights, diagonal);
    }
}
