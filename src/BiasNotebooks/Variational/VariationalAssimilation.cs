using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>One run of a <see cref="VariationalMethod"/>: it assembles and minimises the cost function of each window.</summary>
internal sealed class VariationalAssimilation(VariationalMethod method, AssimilationSetup setup) : IAssimilation
{
    private readonly Domain _domain = setup.Model.DomainOrRing();
    private readonly IDifferentiableModel? _model = method.FourDimensional ? setup.Model.Differentiable("4D-Var") : null;
    private readonly CoefficientTerm _training = new();
    private Unknowns _estimate = new([.. setup.State], [.. setup.Coefficients], new double[method.ModelBiasCovariance?.Size ?? 0]);
    private int _cycle;

    public CycleEstimate Cycle(Window window, ObservationSet observations)
    {
        FirstGuess Forecast(Unknowns from) => FirstGuess.Along(observations, setup.Model, window, from, method.Correction != BiasCorrection.None);
        FirstGuess guess = Forecast(_estimate), prior = method.CorrectForecast ? guess : Forecast(_estimate with { ModelBias = [] });
        double[] priorDepartures = Spans.Difference(prior.Departures, prior.Bias.Corrections(_estimate.Coefficients));
        List<CostTerm> biasTerms = BiasTerms(guess);
        Minimum? fit = FitCoefficientsFirst(guess, biasTerms);

        bool together = method.Correction == BiasCorrection.VarBC;
        var observationTerm = new ObservationTerm(guess, _model, window);
        var cost = new CostFunction((fit?.Analysis ?? _estimate) with { State = _model is null ? guess.State : _estimate.State })
        {
            StateCovariance = method.BackgroundCovariance,
            CoefficientCovariance = together ? setup.Network.CoefficientCovariance : null,
            ModelBiasCovariance = method.ModelBiasCovariance,
            Terms = together ? [observationTerm, .. biasTerms] : [observationTerm],
        };
        Minimum minimum = cost.Minimise(method.Minimiser);
        var (analysis, analysisDepartures) = observationTerm.Evaluate(minimum.Analysis);
        _estimate = minimum.Analysis with { State = analysis };
        _cycle++;

        return new(prior.State, [.. analysis])
        {
            Coefficients = method.Correction == BiasCorrection.None ? new double[_estimate.Coefficients.Length] : [.. _estimate.Coefficients],
            ModelBias = [.. _estimate.ModelBias],
            Corrections = guess.Bias.Corrections(_estimate.Coefficients),
            PriorDepartures = priorDepartures,
            AnalysisDepartures = analysisDepartures,
            Iterations = minimum.Iterations + (fit?.Iterations ?? 0),
            Converged = minimum.Converged && (fit?.Converged ?? true),
        };
    }

    /// <summary>The terms in β alone. The observations that go into matchups are withdrawn from <paramref name="guess"/>.</summary>
    private List<CostTerm> BiasTerms(FirstGuess guess)
    {
        List<CostTerm> terms = [];
        if (method.Constraints.Count > 0)
        {
            terms.Add(BiasConstraint.TermFor(guess, method.Constraints));
        }

        if (method.Matchups.Count > 0)
        {
            IReadOnlyList<Matchup> matchups = MatchupRule.Match(guess.Observations, _domain, method.Matchups);
            terms.Add(CoefficientTerm.Of(guess, matchups));
            guess.Withdraw(matchups);
        }

        return terms;
    }

    /// <summary>The fit of β that the static and offline schemes make before the state is analysed, if one is due.</summary>
    private Minimum? FitCoefficientsFirst(FirstGuess guess, List<CostTerm> biasTerms)
    {
        Minimum Fit(IReadOnlyList<CostTerm> terms) =>
            new CostFunction(_estimate) { CoefficientCovariance = setup.Network.CoefficientCovariance, Terms = terms }.Minimise(method.Minimiser);

        if (method.Correction == BiasCorrection.Offline)
        {
            return Fit(method.Matchups.Count > 0 ? biasTerms : [new CoefficientTerm().AddDepartures(guess), .. biasTerms]);
        }

        if (_cycle >= method.TrainingCycles)
        {
            return null;
        }

        _training.AddDepartures(guess);
        for (int i = 0; i < guess.Weights.Length; i++)
        {
            guess.Weights[i] = guess.Observations.GroupOf(i).BiasModel is null ? guess.Weights[i] : 0;
        }

        return _cycle == method.TrainingCycles - 1 ? Fit([_training]) : null;
    }
}
