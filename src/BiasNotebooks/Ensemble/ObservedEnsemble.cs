using System.Runtime.InteropServices;
using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Ensemble;

/// <summary>
/// A window's observations as the prior ensemble sees them: each member's h(x) + c(β), at each observation's own time.
/// Everything is whitened, so an update may take R = I. An observation that was rejected has only zeros.
/// It never changes, whatever an update does to the ensemble.
/// </summary>
public sealed class ObservedEnsemble
{
    private readonly AugmentedEnsemble _ensemble;
    private readonly double[] _departures;

    // The whitened anomalies of h(x), and of h(x) + c(β).
    private readonly EnsembleRows _statePart, _anomalies;

    /// <param name="observations">The observations.</param>
    /// <param name="ensemble">The inflated prior.</param>
    /// <param name="equivalents">Its h(x), whose anomalies are whitened in place and kept.</param>
    /// <param name="bias">The observations' bias correction.</param>
    /// <param name="localizer">Finds neighbours.</param>
    internal ObservedEnsemble(
        ObservationSet observations,
        AugmentedEnsemble ensemble,
        EnsembleRows equivalents,
        BiasOperator bias,
        Localizer localizer)
    {
        Observations = observations;
        Localizer = localizer;
        _ensemble = ensemble;

        double[] corrections = bias.Corrections(ensemble.MeanOf(ensemble.Coefficients));
        double[] uncorrected = observations.Minus(equivalents.Means);
        PriorDepartures = Spans.Difference(uncorrected, corrections);
        Rejected = bias.LeftOut ?? observations.Screen(PriorDepartures);

        var errors = ObservationErrors.Of(observations, Rejected);
        _departures = [.. PriorDepartures];
        errors.Whiten(_departures);
        _statePart = equivalents;
        errors.Whiten(k => _statePart[k]);
        Predictors = errors.Whitened(bias.Predictors);

        _anomalies = ensemble.Coefficients.Count == 0 ? _statePart : _statePart.CopyAnomalies();
        for (int k = 0; k < Count; k++)
        {
            AddCorrection(k, _anomalies[k]);
        }
    }

    /// <summary>The observations, as they were made.</summary>
    public ObservationSet Observations { get; }

    /// <summary>The number of observations.</summary>
    public int Count => Observations.Count;

    /// <summary>A copy of d: each observation minus the members' mean of h(x) + c(β), whitened.</summary>
    public double[] Departures => [.. _departures];

    /// <summary>The same departures in the observations' own units.</summary>
    internal double[] PriorDepartures { get; }

    internal bool[] Rejected { get; }

    /// <summary>The whitened predictors.</summary>
    internal SparseRows Predictors { get; }

    internal Localizer Localizer { get; }

    /// <summary>One observation's row of Y: each member's h(x) + c(β) less their mean, whitened.</summary>
    public ReadOnlySpan<double> Anomalies(int observation) => _anomalies[observation];

    /// <summary>A copy of Y, with a row for each observation and a column for each member.</summary>
    public Matrix<double> AnomalyMatrix() => _anomalies.ToMatrix();

    /// <summary>
    /// The localization between a row of the ensemble and an observation, from 0 to 1. For the state it falls with
    /// distance. A coefficient has 1 for the observations that it corrects, and the model's bias for all. Without a
    /// half-width it is always 1.
    /// </summary>
    public double Taper(int row, int observation)
    {
        if (_ensemble.State.Holds(row))
        {
            return Localizer.Taper(Localizer.Domain.LocationOf(row), LocationOf(observation));
        }

        return ParametersReachedBy(observation, []).Contains((row, 1)) ? 1 : 0;
    }

    /// <summary>The localization between two observations.</summary>
    /// <remarks>
    /// Apply it only to the part of their covariance that comes from the state. A global parameter's part must stay
    /// whole, or the gain overshoots on that parameter and the filter can blow up.
    /// </remarks>
    public double TaperBetween(int first, int second) => Localizer.Taper(LocationOf(first), LocationOf(second));

    internal double Departure(int observation) => _departures[observation];

    /// <summary>The whitened anomalies of h(x) alone, for an update to work on.</summary>
    internal EnsembleRows CopyOfStatePart() => _statePart.CopyAnomalies();

    /// <summary>Gives up the anomalies, which nobody may ask for again.</summary>
    internal void Release()
    {
        _statePart.Release();
        _anomalies.Release();
    }

    internal Location LocationOf(int observation) => Observations[observation].Site.Location;

    /// <summary>The rows of β and of the model's bias that an observation may update, each with a taper of 1.</summary>
    internal ReadOnlySpan<(int Row, double Taper)> ParametersReachedBy(int observation, List<(int, double)> room)
    {
        room.Clear();
        foreach (int column in Localizer.IsGlobal ? [] : Predictors.Columns(observation))
        {
            room.Add((_ensemble.Coefficients[column], 1));
        }

        for (int row = (Localizer.IsGlobal ? _ensemble.Parameters : _ensemble.ModelBias).First; row < _ensemble.Count; row++)
        {
            room.Add((row, 1));
        }

        return CollectionsMarshal.AsSpan(room);
    }

    /// <summary>The rows of β that correct an observation, each with its whitened predictor.</summary>
    internal IEnumerable<(int Row, double Predictor)> CoefficientsOf(int observation)
    {
        IEnumerable<int> rows = Predictors.Columns(observation).ToArray().Select(column => _ensemble.Coefficients[column]);
        return rows.Zip(Predictors.Values(observation).ToArray());
    }

    /// <summary>Adds the anomalies of an observation's c(β), with the ensemble's β as it now stands.</summary>
    internal void AddCorrection(int observation, Span<double> anomalies)
    {
        ReadOnlySpan<int> columns = Predictors.Columns(observation);
        ReadOnlySpan<double> predictors = Predictors.Values(observation);
        for (int c = 0; c < columns.Length; c++)
        {
            Spans.AddScaled(anomalies, predictors[c], _ensemble.Anomalies(_ensemble.Coefficients[columns[c]]));
        }
    }
}
