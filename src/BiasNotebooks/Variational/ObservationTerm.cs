using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>
/// The observation term, ½ |W (h(x) + c(β) − y)|². With a model it is that of 4D-Var: x is the state at the start of
/// the window, and the model carries it, corrected by η, to each observation. Without one it is that of 3D-Var: x is
/// the state at the end, and an earlier observation sees the background of its own time plus the increment x − xᵇ.
/// </summary>
internal sealed class ObservationTerm(
    ObservedWindow background, ObservationErrors errors, IDifferentiableModel? model = null, Window window = default)
    : CostTerm
{
    private ObservationSet Observed => background.Observations;

    private ObservationLayout Layout => Observed.Layout;

    /// <summary>The state at the end of the window, and y − h(x) − c for every observation, used or not.</summary>
    public (double[] State, double[] Departures) Evaluate(Unknowns at, double[] corrections)
    {
        double[] state = model is null ? at.State : Spans.Copy(at.State);
        var departures = new double[Observed.Count];
        for (int t = 0; t < Layout.Times.Length; t++)
        {
            Layout.Observe(Layout.Times[t], StateAt(t, model, state, at.ModelBias), departures);
        }

        Spans.Subtract(Observed.Values, departures, departures);
        Spans.AddScaled(departures, -1, corrections);
        return (state, departures);
    }

    public override LinearTerm Linearise(Unknowns at)
    {
        CheckSizes(at);
        var linear = new Linear(background, errors, Layout.Stencils ?? new SparseRows(Observed.Count));
        StepRecorder? recorder = model is null ? null : new(model, linear.AddStep);
        double[] state = model is null ? at.State : Spans.Copy(at.State);
        for (int t = 0; t < Layout.Times.Length && Layout.Times[t].First < Observed.Count; t++)
        {
            double[] seen = StateAt(t, recorder, state, at.ModelBias);
            Layout.Observe(Layout.Times[t], seen, linear.Misfit);
            linear.AddRowsUpTo(Layout.Times[t].End, seen);
        }

        background.Bias.AddCorrections(linear.Misfit, 1, at.Coefficients);
        Spans.AddScaled(linear.Misfit, -1, Observed.Values);
        errors.Whiten(linear.Misfit);
        return linear;
    }

    /// <summary>
    /// What the observations of each time see, in turn. A model carries the state there. Without one they see the
    /// background of their own time, moved by the increment that leads to the state.
    /// </summary>
    private double[] StateAt(int time, IModel? carrier, double[] state, double[] modelBias)
    {
        if (carrier is not null)
        {
            Observed.AdvanceTo(Layout.Times[time], carrier, window, state, modelBias);
        }
        else if (background.StateAt(time) != background.State)
        {
            double[] moved = Spans.Difference(background.StateAt(time), background.State);
            Spans.AddScaled(moved, 1, state);
            return moved;
        }

        return state;
    }

    private void CheckSizes(Unknowns at)
    {
        int size = background.State.Length;
        Require.Length(at.State.Length, size, "State", "the background");
        Require.Length(at.Coefficients.Length, Observed.Network.CoefficientCount, "Coefficients", "the network");
        int correction = at.ModelBias.Length == 0 ? 0 : model?.CorrectionSize() ?? size;
        Require.Length(at.ModelBias.Length, correction, "ModelBias", "the background");
    }

    /// <summary>A model that hands over the derivative of each step that it takes.</summary>
    private sealed class StepRecorder(IDifferentiableModel model, Action<ILinearStep> record) : ICorrectableModel
    {
        public int Size => model.Size;

        public double TimeStep => model.TimeStep;

        public void Advance(Span<double> state, double time) => Advance(state, time, 1, default);

        public void Advance(Span<double> state, double time, int steps, ReadOnlySpan<double> correction)
        {
            for (int step = 0; step < steps; step++)
            {
                record(model.Linearise(state, time + (step * TimeStep), correction));
            }
        }
    }

    /// <summary>G δv = W (H M δx + P δβ), where M runs as far as each observation's time, forced by δη.</summary>
    private sealed class Linear(ObservedWindow background, ObservationErrors errors, SparseRows h)
        : LinearTerm(new double[background.Observations.Count])
    {
        private readonly double[] _state = new double[background.State.Length];

        // The model's steps. Each comes with the rows of H that are observed just before it.
        private readonly List<(int FirstRow, int EndRow, ILinearStep Step)> _steps = [];
        private int _firstRowAfterSteps, _rows;

        public override bool IsExact => _steps.Count == 0 && h == background.Observations.Layout.Stencils;

        internal override SparseRows CoefficientJacobian => errors.Whitened(background.Bias.Predictors);

        /// <summary>Reaches more observations. Unless H is the layout's own, their tangents are taken here.</summary>
        public void AddRowsUpTo(int end, double[] state)
        {
            _rows = end;
            while (h.Count < end)
            {
                Stencil tangent = background.Observations.Linearise(h.Count, state);
                h.AddRow(tangent.Indices, tangent.Weights);
            }
        }

        public void AddStep(ILinearStep step)
        {
            _steps.Add((_firstRowAfterSteps, _rows, step));
            _firstRowAfterSteps = _rows;
        }

        public override void Tangent(Unknowns increment, Span<double> misfit)
        {
            misfit.Clear();
            increment.State.CopyTo(_state.AsSpan());
            foreach (var (firstRow, endRow, step) in _steps)
            {
                h.MultiplyAdd(_state, misfit, firstRow, endRow);
                step.Tangent(_state, increment.ModelBias);
            }

            h.MultiplyAdd(_state, misfit, _firstRowAfterSteps, _rows);
            background.Bias.Predictors.MultiplyAdd(increment.Coefficients, misfit);
            errors.Whiten(misfit);
        }

        /// <summary>The transpose of each line of <see cref="Tangent"/>, in the reverse order.</summary>
        public override void Adjoint(Span<double> misfit, Unknowns gradient)
        {
            errors.WhitenTranspose(misfit);
            background.Bias.Predictors.TransposeMultiplyAdd(misfit, gradient.Coefficients);
            _state.AsSpan().Clear();
            h.TransposeMultiplyAdd(misfit, _state, _firstRowAfterSteps, _rows);
            for (int s = _steps.Count - 1; s >= 0; s--)
            {
                var (firstRow, endRow, step) = _steps[s];
                step.Adjoint(_state, gradient.ModelBias);
                h.TransposeMultiplyAdd(misfit, _state, firstRow, endRow);
            }

            Spans.AddScaled(gradient.State, 1, _state);
        }
    }
}
