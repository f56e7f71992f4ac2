using System.Numerics.Tensors;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>A term ½ Σ wᵢ² ((P β)ᵢ − targetᵢ)² that pulls the bias correction towards given values, whatever the state.</summary>
internal sealed class CoefficientTerm : CostTerm
{
    private readonly SparseRows _predictors = new();
    private readonly List<double> _targets = [], _weights = [];
    private int? _coefficients;

    public int Count => _targets.Count;

    /// <summary>The term for observations of the bias.</summary>
    public static CoefficientTerm Of(FirstGuess guess, IEnumerable<Matchup> matchups)
    {
        var term = new CoefficientTerm();
        foreach (Matchup matchup in matchups)
        {
            term.Add(guess, matchup.Biased, matchup.Value, 1 / Math.Sqrt(matchup.ErrorVariance));
        }

        return term;
    }

    /// <summary>Asks that one observation's whole correction s + P β be near a value. <paramref name="weight"/> is 1/σ.</summary>
    public void Add(FirstGuess guess, int observation, double correction, double weight)
    {
        _coefficients = guess.Observations.Network.CoefficientCount;
        _predictors.AddRow(guess.Bias.Predictors.Columns(observation), guess.Bias.Predictors.Values(observation));
        _targets.Add(correction - guess.Bias.Offsets[observation]);
        _weights.Add(weight);
    }

    /// <summary>Asks that the correction explain the whole background departure of every bias-corrected observation.</summary>
    public CoefficientTerm AddDepartures(FirstGuess guess)
    {
        for (int i = 0; i < guess.Observations.Count; i++)
        {
            if (guess.Observations.GroupOf(i).BiasModel is not null)
            {
                Add(guess, i, guess.Departures[i], guess.Weights[i]);
            }
        }

        return this;
    }

    internal override LinearTerm Linearise(Unknowns at)
    {
        Require.Length(at.Coefficients.Length, _coefficients ?? at.Coefficients.Length, "Coefficients", "the network");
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
