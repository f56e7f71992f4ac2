using BiasNotebooks.Models;

namespace BiasNotebooks;

/// <summary>
/// A model together with the form of its bias. Where any other model takes the field η as its correction, this one
/// takes the coefficients θ. So a method that can estimate a constant η can estimate any form.
/// </summary>
internal sealed class CorrectedModel : ICorrectableModel, IDifferentiableModel, IHasCorrectionSize
{
    private readonly IModel _model;
    private readonly ModelBiasModel _form;
    private readonly bool _varies;

    public CorrectedModel(IModel model, ModelBiasModel form)
    {
        form.CheckSize(model.Size);
        (_model, _form) = (model, form);
        _varies = form.Varies;
    }

    public int Size => _model.Size;

    public double TimeStep => _model.TimeStep;

    public int CorrectionSize => _form.Count;

    /// <summary>The model whose correction is what a method estimates: θ if there is a form, and otherwise η.</summary>
    public static IModel Of(IModel model, ModelBiasModel? form) => form is null or { IsTheField: true } ? model : new CorrectedModel(model, form);

    public void Advance(Span<double> state, double time) => _model.Advance(state, time);

    public void Advance(Span<double> state, double time, int steps, ReadOnlySpan<double> correction)
    {
        if (correction.IsEmpty)
        {
            _model.AdvanceInPlace(state, time, steps, correction);
            return;
        }

        double[] start = new double[Size], eta = new double[Size];
        int stretch = _varies ? 1 : steps;
        for (int step = 0; step < steps; step += stretch)
        {
            double now = time + (step * TimeStep);
            state.CopyTo(start);
            Array.Clear(eta);
            _form.AddTo(eta, correction, start, Middle(now));
            _model.AdvanceInPlace(state, now, stretch, eta);
        }
    }

    public ILinearStep Linearise(Span<double> state, double time, ReadOnlySpan<double> correction)
    {
        double[] start = [.. state], eta = new double[Size];
        _form.AddTo(eta, correction, start, Middle(time));
        SparseRows feedback = _form.Jacobian(correction, start, Middle(time));
        ILinearStep step = ((IDifferentiableModel)_model).Linearise(state, time, eta);
        return new Step(step, _form, feedback, start, Middle(time));
    }

    private double Middle(double time) => time + (TimeStep / 2);

    /// <summary>The model's own step, forced by δη = Σ δθᵢ pᵢ + (∂η/∂x) δx.</summary>
    private sealed class Step(ILinearStep step, ModelBiasModel form, SparseRows feedback, double[] start, double time)
        : ILinearStep
    {
        private readonly double[] _eta = new double[start.Length];

        public void Tangent(Span<double> state, ReadOnlySpan<double> correction)
        {
            Array.Clear(_eta);
            form.AddTo(_eta, correction, start, time);
            feedback.MultiplyAdd(state, _eta);
            step.Tangent(state, _eta);
        }

        public void Adjoint(Span<double> state, Span<double> correction)
        {
            Array.Clear(_eta);
            step.Adjoint(state, _eta);
            feedback.TransposeMultiplyAdd(_eta, state);
            form.AddTransposeTo(correction, _eta, start, time);
        }
    }
}
