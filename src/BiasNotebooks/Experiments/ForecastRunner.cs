using BiasNotebooks.Diagnostics;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Experiments;

/// <summary>
/// Carries an experiment's forecasts along beside its cycles, and verifies each when its lead is reached.
/// </summary>
internal sealed class ForecastRunner : IResumable
{
    private readonly TwinExperiment _experiment;
    private readonly ForecastPlan _plan;
    private readonly int[] _leads;

    // A new forecast takes the place of the oldest, which has ended.
    private readonly Forecast[] _forecasts;

    public ForecastRunner(TwinExperiment experiment, ForecastPlan plan)
    {
        (_experiment, _plan) = (experiment, plan);
        _leads = plan.LeadCycles(experiment.Period);
        _forecasts = [.. Enumerable.Range(0, plan.MostUnderWay(experiment.Period)).Select(_ => new Forecast())];
    }

    /// <summary>
    /// Takes the forecasts through a cycle's window, and then starts one from its analysis if that is due.
    /// </summary>
    /// <returns>The scores at each lead, which are NaN where no forecast has that lead now.</returns>
    public ForecastRecord[] Cycle(
        int cycle, Window window, ObservationSet observations, CycleEstimate estimate, double[] truth)
    {
        ForecastRecord[] records = [.. _plan.Leads.Select(lead => new ForecastRecord(lead))];
        IModel model = CorrectedModel.Of(_experiment.Model, estimate.ModelBiasModel);
        foreach (Forecast forecast in _forecasts.Where(each => each.Start >= 0 && cycle - each.Start <= _leads[^1]))
        {
            ForecastErrors Advance(List<double> carried, double[] correction)
            {
                double[] state = [.. carried];
                double[] fromAnchors = Traverse(model, window, observations, state, correction, forecast.Start);
                carried.Clear();
                carried.AddRange(state);
                return new ForecastErrors(
                    Truth: FieldError.Between(state, truth),
                    Analysis: FieldError.Between(state, estimate.Analysis),
                    Anchors: FieldError.Of(fromAnchors));
            }

            ForecastErrors plain = Advance(forecast.Plain, []);
            bool hasCorrection = forecast.Correction.Count > 0;
            ForecastErrors corrected = hasCorrection ? Advance(forecast.Corrected, [.. forecast.Correction]) : plain;
            for (int k = 0; k < _leads.Length; k++)
            {
                if (_leads[k] == cycle - forecast.Start)
                {
                    records[k] = records[k] with { Corrected = corrected, Uncorrected = plain };
                }
            }
        }

        StartIfDue(cycle, estimate);
        return records;
    }

    public void Exchange(Snapshot snapshot)
    {
        foreach (Forecast forecast in _forecasts)
        {
            forecast.Start = snapshot.Carry(forecast.Start);
            snapshot.Carry(forecast.Plain);
            snapshot.Carry(forecast.Corrected);
            snapshot.Carry(forecast.Correction);
        }
    }

    /// <summary>Advances a state through the window, and returns its error against each anchor.</summary>
    private static double[] Traverse(
        IModel model, Window window, ObservationSet observations, double[] state, double[] correction, int start)
    {
        try
        {
            double[] errors = Spans.Difference(observations.ObserveAlong(model, window, state, correction), observations.Values);
            return [.. errors.Where((_, i) => observations.GroupOf(i).BiasModel is null)];
        }
        catch (AssimilationException failure)
        {
            string which = correction.Length > 0 ? "corrected" : "uncorrected";
            throw new AssimilationException($"the {which} forecast from cycle {start} failed: {failure.Message}");
        }
    }

    private void StartIfDue(int cycle, CycleEstimate estimate)
    {
        var (number, late) = Math.DivRem(cycle - _experiment.SpinUpCycles, _plan.Every);
        if (cycle >= _experiment.SpinUpCycles && late == 0)
        {
            _forecasts[number % _forecasts.Length] = new Forecast
            {
                Start = cycle,
                Plain = [.. estimate.Analysis],
                Corrected = [.. estimate.Analysis],
                Correction = [.. estimate.ModelBiasModel is null ? estimate.ModelBias : estimate.ModelBiasCoefficients],
            };
        }
    }

    private sealed class Forecast
    {
        /// <summary>The cycle whose analysis it started from; negative if it has not started.</summary>
        public int Start { get; set; } = -1;

        public List<double> Plain { get; init; } = [];

        public List<double> Corrected { get; init; } = [];

        public List<double> Correction { get; init; } = [];
    }
}
