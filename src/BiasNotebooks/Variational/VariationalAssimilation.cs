using BiasNotebooks.Covariances;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>
/// One run of a <see cref="VariationalMethod"/>: it assembles and minimises the cost function of each window.
/// </summary>
internal sealed class VariationalAssimilation(VariationalMethod method, AssimilationSetup setup, ModelBiasModel? form)
    : IAssimilation, IResumable
{
    private readonly Domain _domain = setup.Model.DomainOrRing();
    private readonly IModel _model = CorrectedModel.Of(
        method.FourDimensional ? FiniteDifferences.IfNeeded(setup.Model, () => TypicalErrors(method)) : setup.Model, form);

    private readonly ICoefficientFit? _firstFit = method.Correction switch
    {
        BiasCorrection.Static => new StaticFit(method.TrainingCycles, setup.Network.CoefficientCount),
        BiasCorrection.Offline => new OfflineFit(hasMatchups: method.Matchups.Count > 0),
        _ => null,
    };

    private readonly bool _hasBiasTerm = method.Constraints.Count + method.Matchups.Count > 0
        || method.Correction is BiasCorrection.Static or BiasCorrection.Offline;

    private QuadraticModel? _quadratic;
    private Unknowns _estimate = new([.. setup.State], [.. setup.Coefficients], [.. form?.InitialCoefficients ?? []]);

    /// <summary>The observations that the last analysis did not assimilate.</summary>
    public bool[] LeftOut { get; private set; } = [];

    public CycleEstimate Cycle(Window window, ObservationSet observations) =>
        Analyse(window, Background(window, observations), method.BackgroundCovariance);

    /// <summary>The forecast from the last analysis.</summary>
    public ObservedWindow Background(Window window, ObservationSet observations) =>
        Forecast(window, observations, _estimate.ModelBias);

    /// <summary>The correction that the last β gives a forecast's observations.</summary>
    public double[] CorrectionsOf(ObservedWindow background) => background.Corrections(_estimate.Coefficients);

    /// <summary>Analyses one window, with this B_x.</summary>
    public CycleEstimate Analyse(Window window, ObservedWindow background, Covariance stateCovariance)
    {
        ObservationSet observations = background.Observations;
        ObservedWindow prior = method.CorrectForecast ? background : Forecast(window, observations, modelBias: []);
        double[] departures = background.Departures(_estimate.Coefficients);
        double[] priorDepartures = method.CorrectForecast ? departures : prior.Departures(_estimate.Coefficients);
        bool[] rejected = observations.Screen(departures);

        // An observation that goes into a matchup, or into the training, is not assimilated directly as well.
        bool[] leftOut = LeftOut = _hasBiasTerm ? rejected.AsSpan().ToArray() : rejected;
        CoefficientTerm? biasTerm = _hasBiasTerm ? ConstraintsAndMatchups(background, leftOut) : null;
        Minimum? fit = _firstFit?.TermFor(background, biasTerm!, leftOut) is { } term ? Fit(term) : null;
        var errors = ObservationErrors.Of(observations, leftOut);
        var modelInside = method.FourDimensional ? (IDifferentiableModel)_model : null;
        var observationTerm = new ObservationTerm(background, errors, modelInside, window);

        // 4D-Var adjusts the state at the start of the window, and 3D-Var that at its end.
        double[] state = method.FourDimensional ? _estimate.State : background.State;
        double[] coefficients = fit?.Analysis.Coefficients ?? _estimate.Coefficients;
        bool isVarBC = method.Correction == BiasCorrection.VarBC;
        CostTerm[] own = isVarBC && biasTerm is not null ? [observationTerm, biasTerm] : [observationTerm];
        var cost = new CostFunction(new Unknowns(state, coefficients, _estimate.ModelBias))
        {
            StateCovariance = stateCovariance,
            CoefficientCovariance = isVarBC ? setup.Network.CoefficientCovariance : null,
            ModelBiasCovariance = form?.CoefficientCovariance,
            Terms = method.ExtraTerms.Count == 0 ? own : [.. own, .. ExtraTerms(background)],
        };
        _quadratic = _quadratic?.Fits(cost) is true ? _quadratic : new(cost);
        Minimum minimum = cost.Minimise(method.Minimiser, _quadratic);
        double[] corrections = background.Corrections(minimum.Analysis.Coefficients);
        var (analysis, analysisDepartures) = observationTerm.Evaluate(minimum.Analysis, corrections);
        _estimate = method.FourDimensional ? minimum.Analysis with { State = analysis } : minimum.Analysis;

        bool isBlind = method.Correction == BiasCorrection.None;
        var estimate = new CycleEstimate(prior.State, Spans.Copy(analysis))
        {
            Coefficients = isBlind ? new double[coefficients.Length] : Spans.Copy(_estimate.Coefficients),
            Corrections = corrections,
            PriorDepartures = priorDepartures,
            AnalysisDepartures = analysisDepartures,
            Rejected = rejected,
            Iterations = minimum.Iterations + (fit?.Iterations ?? 0),
            Converged = minimum.Converged && (fit?.Converged ?? true),
        };
        return estimate.WithModelBias(form, Spans.Copy(_estimate.ModelBias), window.EndTime(_model));
    }

    public void Exchange(Snapshot snapshot)
    {
        snapshot.Carry(_estimate.State);
        snapshot.Carry(_estimate.Coefficients);
        snapshot.Carry(_estimate.ModelBias);
        _firstFit?.Exchange(snapshot);
    }

    /// <summary>Roughly each variable's background error sd, which tells its units.</summary>
    private static double[] TypicalErrors(VariationalMethod method)
    {
        Random random = RandomStreams.For(seed: 0);
        double[][] draws = [.. Enumerable.Range(0, 16).Select(_ => method.BackgroundCovariance.Sample(random))];
        return [.. draws[0].Select((_, j) => Math.Sqrt(draws.Average(draw => draw[j] * draw[j])))];
    }

    private IEnumerable<CostTerm> ExtraTerms(ObservedWindow background) => method.ExtraTerms.Select(make => make(background));

    private ObservedWindow Forecast(Window window, ObservationSet observations, double[] modelBias)
    {
        bool correctBias = method.Correction != BiasCorrection.None;
        return ObservedWindow.Along(observations, _model, window, _estimate.State, modelBias, correctBias);
    }

    /// <summary>The term in β alone. The observations that go into matchups are marked as left out.</summary>
    private CoefficientTerm ConstraintsAndMatchups(ObservedWindow background, bool[] leftOut)
    {
        var term = new CoefficientTerm(setup.Network.CoefficientCount);
        term.AddConstraints(background, method.Constraints, leftOut);
        if (method.Matchups.Count > 0)
        {
            var matchups = MatchupRule.MatchUnused(background.Observations, _domain, method.Matchups, leftOut);
            term.AddMatchups(background, matchups);
        }

        return term;
    }

    private Minimum Fit(CoefficientTerm term)
    {
        var cost = new CostFunction(_estimate)
        {
            CoefficientCovariance = setup.Network.CoefficientCovariance,
            Terms = [term],
        };
        return cost.Minimise(method.Minimiser);
    }
}
