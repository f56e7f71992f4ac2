namespace BiasNotebooks.Models;

/// <summary>Steps the members of an ensemble, each with its own model bias, as many at once as the model likes.</summary>
internal sealed class MemberForecast
{
    private readonly ModelBiasModel? _form;
    private readonly Precision _precision;
    private readonly IBatchModel? _batched;
    private readonly LorenzIII? _paired;

    public MemberForecast(IModel model, ModelBiasModel? form, Precision precision)
    {
        _form = form;
        _precision = precision;
        IModel stepped = precision == Precision.Single ? model.InSinglePrecision() : model;
        Model = CorrectedModel.Of(stepped, form);
        _batched = model as IBatchModel;
        _paired = form is not { Varies: true } && LorenzIII.TakesPairs ? stepped as LorenzIII : null;
    }

    /// <summary>The model of one member, whose correction is that member's coefficients θ.</summary>
    public IModel Model { get; }

    /// <summary>The most members that it takes in one call.</summary>
    public int MostAtOnce => _batched is not null ? int.MaxValue : _paired is not null ? 2 : 1;

    /// <summary>Does to each state what <see cref="Model"/> would, with that member's coefficients.</summary>
    public void Advance(double[][] states, double time, int steps, double[][] coefficients)
    {
        if (_batched is not null)
        {
            AdvanceBatch(_batched, states, time, steps, coefficients);
        }
        else if (_paired is not null && states is [var first, var second])
        {
            double[][] etas = Etas(states, time, coefficients);
            _paired.AdvancePair(first, second, steps, etas[0], etas[1]);
        }
        else
        {
            Model.AdvanceInPlace(states[0], time, steps, coefficients[0]);
        }
    }

    private void AdvanceBatch(IBatchModel model, double[][] states, double time, int steps, double[][] coefficients)
    {
        for (int step = 0; step < steps; step++)
        {
            double now = time + (step * model.TimeStep);
            double[][] etas = Etas(states, now, coefficients);
            model.AdvanceEach(states, now, m => etas[m]);
            if (_precision == Precision.Single)
            {
                Array.ForEach(states, state => SinglePrecision.Round(state));
            }
        }
    }

    /// <summary>Each member's η for the step from a time.</summary>
    private double[][] Etas(double[][] states, double time, double[][] coefficients) =>
        [.. states.Select((state, m) => _form?.At(coefficients[m], state, time + (Model.TimeStep / 2)) ?? [])];
}
