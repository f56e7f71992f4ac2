using System.Numerics.Tensors;

namespace BiasNotebooks.Variational;

/// <summary>A term ½ Σ wᵢ² ((P β)ᵢ − targetᵢ)² that pulls the bias correction towards given values, whatever the state.</summary>
internal sealed class CoefficientTerm : CostTerm
{
    private readonly SparseRows _predictors = new();
    private readonly List<double> _targets = [], _weights = [];

    public int Count => _targets.Count;

    /// <summary>Asks that one observation's whole correction s + P β be near a value. <paramref name="weight"/> is 1/σ.</summary>
    public void Add(FirstGuess guess, int observation, double correction, double weight)
    {
        _predictors.AddRow(guess.Bias.Predictors.Columns(observation), guess.Bias.Predictors.Values(observation));
        _targets.Add(correction - guess.Bias.Offsets[observation]);
        _weights.Add(weight);
    }

    /// <summary>Asks that the correction explain the whole background departure of every bias-corrected observation.</summary>
    public void AddDepartures(FirstGuess guess)
    {
        for (int i = 0; i < guess.Observations.Count; i++)
        {
            if (guess.Observations.GroupOf(i).BiasModel is not null)
            {
                Add(guess, i, guess.Departures[i], guess.Weights[i]);
            }
        }
    }

    internal override LinearTerm Linearise(Unknowns at)
    {
        var linear = new Linear(_predictors, [.. _weights]);
        linear.Tangent(at, linear.Misfit);
        for (int i = 0; i < Count; i++)
        {
            linear.Misfit[i] -= _weights[i] * _targets[i];
        }

        return linear;
    }

    private sealed class Linear(SparseRows predictors, double[] weights) : LinearTerm(weights.Length)
    {
        public override void Tangent(Unknowns increment, Span<double> misfit)
        {
            misfit.Clear();
            predictors.MultiplyAdd(increment.Coefficients, misfit);
            TensorPrimitives.Multiply(misfit, weights, misfit);
        }

        public override void Adjoint(Span<double> misfit, Unknowns gradient)
        {
            TensorPrimitives.Multiply(misfit, weights, misfit);
            predictors.TransposeMultiplyAdd(misfit, gradient.Coefficients);
        }

        public override void AddCoefficientCurvature(Span<double> diagonal) => AddColumnSquares(predictors, weights, diagonal);
    }
}
