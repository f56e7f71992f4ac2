using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>One run of a <see cref="VariationalMethod"/>: it assembles and minimises the cost function of each window.</summary>
internal sealed class VariationalAssimilation(VariationalMethod method, AssimilationSetup setup) : IAssimilation
{
    private CoefficientTerm _training = new();
    private Unknowns _estimate = new([.. setup.State], [.. setup.Coefficients], []);
    private int _cycle;

    public CycleEstimate Cycle(Window window, ObservationSet observations)
    {
        var guess = FirstGuess.Along(observations, setup.Model, window, _estimate, method.Correction != BiasCorrection.None);
        double[] priorDepartures = Spans.Difference(guess.Departures, guess.Bias.Corrections(_estimate.Coefficients));
        Minimum? fit = FitCoefficientsFirst(guess);

        var observationTerm = new ObservationTerm(guess);
        var cost = new CostFunction(new(guess.State, (fit?.Analysis ?? _estimate).Coefficients, []))
        {
            StateCovariance = method.BackgroundCovariance,
            CoefficientCovariance = method.Correction == BiasCorrection.VarBC ? setup.Network.CoefficientCovariance : null,
            Terms = [observationTerm],
        };
        Minimum minimum = cost.Minimise(method.Minimiser);
        _estimate = minimum.Analysis;
        _cycle++;

        return new(guess.State, [.. _estimate.State])
        {
            Coefficients = method.Correction == BiasCorrection.None ? new double[_estimate.Coefficients.Length] : [.. _estimate.Coefficients],
            Corrections = guess.Bias.Corrections(_estimate.Coefficients),
            PriorDepartures = priorDepartures,
            AnalysisDepartures = observationTerm.Departures(minimum.Analysis),
            Iterations = minimum.Iterations + (fit?.Iterations ?? 0),
            Converged = minimum.Converged && (fit?.Converged ?? true),
        };
    }

    /// <summary>The fit of β that the static and offline schemes make before the state is analysed, if one is due.</summary>
    private Minimum? FitCoefficientsFirst(FirstGuess guess)
    {
        bool training = _cycle < method.TrainingCycles;
        if (!training && method.Correction != BiasCorrection.Offline)
        {
            return null;
        }

        _training.AddDepartures(guess);
        for (int i = 0; training && i < guess.Weights.Length; i++)
        {
            guess.Weights[i] = guess.Observations.GroupOf(i).BiasModel is null ? guess.Weights[i] : 0;
        }

        if (_cycle < method.TrainingCycles - 1)
        {
            return null;
        }

        var cost = new CostFunction(_estimate) { CoefficientCovariance = setup.Network.CoefficientCovariance, Terms = [_training] };
        _training = new();
        return cost.Minimise(method.Minimiser);
    }
}
