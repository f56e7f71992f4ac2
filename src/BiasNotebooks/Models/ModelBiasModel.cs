using BiasNotebooks.Covariances;
using BiasNotebooks.Models;

namespace BiasNotebooks;

/// <summary>
/// The form of a model's bias, η(x, t; θ) = Σ θᵢ pᵢ(x, t), and what is known of its coefficients. It is added to the
/// tendency and held through each step, with the state at the step's start and the time at its middle.
/// </summary>
public sealed record ModelBiasModel : LinearForm
{
    /// <summary>
    /// A form whose coefficients have independent errors of one variance. With no predictors named, it is a constant.
    /// </summary>
    public ModelBiasModel(double coefficientVariance, params IReadOnlyList<ModelPredictor> predictors)
        : this(Covariance.Diagonal(CountOf(predictors), Require.NonNegative(coefficientVariance)), predictors)
    {
    }

    /// <summary>A form with any covariance for its coefficients. With no predictors named, it is a constant.</summary>
    public ModelBiasModel(Covariance coefficientCovariance, params IReadOnlyList<ModelPredictor> predictors)
        : base(CountOf(predictors), coefficientCovariance) =>
        Predictors = predictors.Count == 0 ? [ModelPredictor.Constant] : [.. predictors];

    /// <summary>The predictors p.</summary>
    public IReadOnlyList<ModelPredictor> Predictors { get; }

    /// <summary>Whether θ is the field η itself, which a model takes as it is, and which a record does not list.</summary>
    internal bool IsTheField { get; private init; }

    /// <summary>Whether η depends on the state or the time, and so must be found anew for each step.</summary>
    internal bool Varies => Predictors.Any(predictor => predictor.Varies);

    /// <summary>η at a state and a time, with a value for each variable.</summary>
    public double[] At(IReadOnlyList<double> coefficients, double[] state, double time = 0)
    {
        CheckSize(state.Length);
        var field = new double[state.Length];
        AddTo(field, Require.Coefficients(coefficients, Count, nameof(coefficients)), state, time);
        return field;
    }

    /// <summary>A model's state after some steps with this correction. The given state is left as it is.</summary>
    public double[] Forecast(IModel model, IReadOnlyList<double> coefficients, double[] state, int steps, double time = 0) =>
        new CorrectedModel(model, this)
            .Forecast(state, steps, Require.Coefficients(coefficients, Count, nameof(coefficients)), time);

    /// <summary>A coefficient for each variable, with the covariance Q.</summary>
    internal static ModelBiasModel OfField(Covariance q) => new(q, ModelPredictor.Field(q.Size)) { IsTheField = true };

    internal void CheckSize(int size)
    {
        foreach (ModelPredictor predictor in Predictors)
        {
            Require.Length(predictor.Size ?? size, size, $"The model-bias predictor '{predictor.Name}'", "the model");
        }
    }

    /// <summary>Adds Σ θᵢ pᵢ(x, t) to the field.</summary>
    internal void AddTo(Span<double> field, ReadOnlySpan<double> theta, double[] state, double time)
    {
        for (int p = 0, first = 0; p < Predictors.Count; first += Predictors[p++].Count)
        {
            Predictors[p].AddTo(field, theta.Slice(first, Predictors[p].Count), state, time);
        }
    }

    /// <summary>The transpose of <see cref="AddTo"/>.</summary>
    internal void AddTransposeTo(Span<double> theta, ReadOnlySpan<double> field, double[] state, double time)
    {
        for (int p = 0, first = 0; p < Predictors.Count; first += Predictors[p++].Count)
        {
            Predictors[p].AddTransposeTo(theta.Slice(first, Predictors[p].Count), field, state, time);
        }
    }

    /// <summary>∂η/∂x.</summary>
    internal SparseRows Jacobian(ReadOnlySpan<double> theta, double[] state, double time)
    {
        var rows = new SparseRows(state.Length);
        for (int i = 0; i < state.Length; i++)
        {
            for (int p = 0, first = 0; p < Predictors.Count; first += Predictors[p++].Count)
            {
                Predictors[p].AddGradient(theta.Slice(first, Predictors[p].Count), state, i, time, rows);
            }

            rows.EndRow();
        }

        return rows;
    }

    private static int CountOf(IReadOnlyList<ModelPredictor> predictors) =>
        predictors.Count == 0 ? 1 : predictors.Sum(predictor => predictor.Count);
}
