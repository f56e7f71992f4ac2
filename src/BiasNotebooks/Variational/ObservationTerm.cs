using System.Numerics.Tensors;
using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>
/// The observation term of 3D-Var. An observation made before the analysis time is compared with the background at its
/// own time plus the increment at the analysis time (first guess at the appropriate time).
/// </summary>
internal sealed class ObservationTerm(FirstGuess guess) : CostTerm
{
    /// <summary>y − h(x) − c(β) for every observation, assimilated or not.</summary>
    public double[] Departures(Unknowns at)
    {
        Require.Length(at.State.Length, guess.State.Length, "State", "the background");
        Require.Length(at.Coefficients.Length, guess.Observations.Network.CoefficientCount, "Coefficients", "the network");
        double[] departures = guess.Bias.Corrections(at.Coefficients);
        for (int i = 0; i < departures.Length; i++)
        {
            double change = guess.Observations.Observe(i, at.State) - guess.Observations.Observe(i, guess.State);
            departures[i] = guess.Departures[i] - change - departures[i];
        }

        return departures;
    }

    internal override LinearTerm Linearise(Unknowns at)
    {
        ObservationSet observations = guess.Observations;
        var linear = new Linear(guess);
        double[] departures = Departures(at);
        for (int i = 0; i < observations.Count; i++)
        {
            Stencil row = observations.GroupOf(i).Linearise(observations[i].Site, at.State);
            linear.H.AddRow(row.Indices, row.Weights);
            linear.Misfit[i] = -departures[i] * guess.Weights[i];
        }

        return linear;
    }

    private sealed class Linear(FirstGuess guess) : LinearTerm(guess.Weights.Length)
    {
        public SparseRows H { get; } = new(guess.Weights.Length);

        public override bool IsExact => guess.Observations.Network.Groups.All(g => g.Operator is null);

        public override void Tangent(Unknowns increment, Span<double> misfit)
        {
            misfit.Clear();
            H.MultiplyAdd(increment.State, misfit);
            guess.Bias.Predictors.MultiplyAdd(increment.Coefficients, misfit);
            TensorPrimitives.Multiply(misfit, guess.Weights, misfit);
        }

        public override void Adjoint(Span<double> misfit, Unknowns gradient)
        {
            TensorPrimitives.Multiply(misfit, guess.Weights, misfit);
            guess.Bias.Predictors.TransposeMultiplyAdd(misfit, gradient.Coefficients);
            H.TransposeMultiplyAdd(misfit, gradient.State);
        }

        public override void AddCoefficientCurvature(Span<double> diagonal) => AddColumnSquares(guess.Bias.Predictors, guess.Weights, diagonal);
    }
}
