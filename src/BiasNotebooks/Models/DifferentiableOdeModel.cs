namespace BiasNotebooks.Models;

/// <summary>An <see cref="OdeModel"/> that 4D-Var can use. Give the Jacobian J of the tendency and its transpose; the Runge–Kutta scheme is differentiated here.</summary>
public abstract class DifferentiableOdeModel : OdeModel, IDifferentiableModel
{
    /// <summary>Sets the number of variables and the length of a step.</summary>
    protected DifferentiableOdeModel(int size, double timeStep)
        : base(size, timeStep)
    {
    }

    /// <summary>Writes J δx to <paramref name="result"/>, which holds zeros, with J taken at <paramref name="state"/>.</summary>
    public abstract void TangentTendency(ReadOnlySpan<double> state, ReadOnlySpan<double> perturbation, Span<double> result);

    /// <summary>Writes Jᵀ a to <paramref name="result"/>, which holds zeros, with J taken at <paramref name="state"/>.</summary>
    public abstract void AdjointTendency(ReadOnlySpan<double> state, ReadOnlySpan<double> sensitivity, Span<double> result);

    /// <inheritdoc/>
    public ILinearStep Linearise(Span<double> state, double time, ReadOnlySpan<double> correction)
    {
        Require.Length(state.Length, Size, nameof(state), "the model");
        var step = new Step(this);
        RungeKutta(state, correction, step.Stages, step.Rate);
        return step;
    }

    private sealed class Step(DifferentiableOdeModel model) : ILinearStep
    {
        private readonly double[] _start = new double[model.Size], _stage = new double[model.Size];

        public double[] Stages { get; } = new double[4 * model.Size];

        public double[] Rate { get; } = new double[model.Size];

        public void Tangent(Span<double> state, ReadOnlySpan<double> correction)
        {
            state.CopyTo(_start);
            for (int s = 0; s < 4; s++)
            {
                _start.CopyTo(_stage, 0);
                Spans.AddScaled(_stage, Nodes[s] * model.TimeStep, s > 0 ? Rate : []);
                Array.Clear(Rate);
                model.TangentTendency(Stages.AsSpan(s * model.Size, model.Size), _stage, Rate);
                Spans.AddScaled(Rate, 1, correction);
                Spans.AddScaled(state, Weights[s] * model.TimeStep, Rate);
            }
        }

        public void Adjoint(Span<double> state, Span<double> correction)
        {
            state.CopyTo(_start);
            for (int s = 3; s >= 0; s--)
            {
                Array.Clear(Rate);
                Spans.AddScaled(Rate, Weights[s] * model.TimeStep, _start);
                if (s < 3)
                {
                    Spans.AddScaled(Rate, Nodes[s + 1] * model.TimeStep, _stage);
                }

                Spans.AddScaled(correction, 1, Rate.AsSpan(0, correction.Length));
                Array.Clear(_stage);
                model.AdjointTendency(Stages.AsSpan(s * model.Size, model.Size), Rate, _stage);
                Spans.AddScaled(state, 1, _stage);
            }
        }
    }
}
