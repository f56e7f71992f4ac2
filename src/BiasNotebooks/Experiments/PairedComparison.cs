using BiasNotebooks.Diagnostics;

namespace BiasNotebooks.Experiments;

/// <summary>How a quantity changes from a control experiment to a trial.</summary>
/// <param name="Control">Its mean in the control.</param>
/// <param name="Difference">The mean of trial minus control, with its standard error.</param>
/// <param name="Low">The lower end of that difference's 95% interval. It is NaN for fewer than ten cycles.</param>
/// <param name="High">The upper end.</param>
public readonly record struct PairedDifference(double Control, Estimate Difference, double Low, double High)
{
    /// <summary>The difference as a share of the control's mean.</summary>
    public double RelativeChange => Difference.Value / Control;

    /// <summary>Whether the interval leaves out zero.</summary>
    public bool IsSignificant => Low > 0 || High < 0;
}

/// <summary>One cell of a scorecard: the change in a root-mean-square error.</summary>
/// <param name="Against">What verifies it: "truth", "own analyses" or "anchors".</param>
/// <param name="Lead">The lead time of the forecast, which is 0 for the analysis itself.</param>
/// <param name="Change">The change from the control to the trial. A negative one is an improvement.</param>
public readonly record struct ScorecardCell(string Against, double Lead, PairedDifference Change);

/// <summary>
/// Compares two experiments that saw the same observations, cycle by cycle. The weather that they share cancels in the
/// differences, and the intervals allow for the serial correlation of what remains.
/// </summary>
public sealed class PairedComparison
{
    private const string Advice = "Give both the same truth, network, seed, cycles and realisations.";

    private readonly TwinResult _control, _trial;

    /// <summary>Pairs two results, and refuses them unless they share every observation.</summary>
    public PairedComparison(TwinResult control, TwinResult trial)
    {
        Require.That(control.Failure is null, $"The control did not finish. {control.Failure}");
        Require.That(trial.Failure is null, $"The trial did not finish. {trial.Failure}");
        Require.That(
            Share(control, trial, record => record.ObservationChecksum),
            $"The control and the trial do not share their observations. {Advice}");
        (_control, _trial) = (control, trial);
    }

    /// <summary>The change in a quantity, over the cycles that both score and in which neither gives NaN.</summary>
    public PairedDifference Of(Func<CycleRecord, double> quantity)
    {
        int spinUp = Math.Max(_control.SpinUpCycles, _trial.SpinUpCycles);
        double[][] Values(TwinResult result) => [.. result.Runs.Select(run => run.Cycles.Skip(spinUp).Select(quantity).ToArray())];

        double[][] control = Values(_control);
        double[][] differences = [.. Values(_trial).Zip(control, (trial, own) => Spans.Difference(trial, own))];
        var paired = control.Zip(differences).SelectMany(run => run.First.Where((_, cycle) => !double.IsNaN(run.Second[cycle])));

        var errorBar = new ErrorBar(differences);
        Estimate mean = errorBar.Mean();
        double halfWidth = errorBar.HalfWidth();
        return new PairedDifference(Estimate.MeanOf(paired).Value, mean, mean.Value - halfWidth, mean.Value + halfWidth);
    }

    /// <summary>
    /// The change in RMSE of the analysis, and of the corrected forecasts at each lead that both have. Without any, the
    /// prior stands for a forecast of one cycle. Anchors verify them only if both experiments have the same ones.
    /// </summary>
    public IReadOnlyList<ScorecardCell> Scorecard()
    {
        List<(string Name, Func<ForecastErrors, FieldError> Error)> measures =
        [
            ("truth", errors => errors.Truth),
            ("own analyses", errors => errors.Analysis),
        ];
        if (Share(_control, _trial, record => record.AnchorChecksum))
        {
            measures.Add(("anchors", errors => errors.Anchors));
        }

        double[] leads = [.. _control.ForecastLeads.Intersect(_trial.ForecastLeads)];
        List<ScorecardCell> cells = [new("truth", 0, Of(record => record.AnalysisRmse))];
        if (leads.Length == 0)
        {
            cells.Add(new("truth", _control.Period, Of(record => record.PriorRmse)));
        }

        cells.AddRange(
            from measure in measures
            from lead in leads
            select new ScorecardCell(measure.Name, lead, Of(c => measure.Error(c.Forecast(lead).Corrected).Rmse)));
        return [.. cells.Where(cell => !double.IsNaN(cell.Change.Control))];
    }

    /// <summary>Refuses, from their first cycles alone, experiments whose results could not be paired.</summary>
    public static void Check(TwinExperiment control, TwinExperiment trial)
    {
        static IEnumerable<ulong> FirstObservations(TwinExperiment experiment)
        {
            var nature = new Nature(experiment, realisation: 0);
            return Enumerable.Range(0, 2).Select(c => nature.Observe(c, experiment.WindowOf(c)).Observations.Checksums().All);
        }

        bool areAlike = (control.Cycles, control.Realisations) == (trial.Cycles, trial.Realisations)
            && FirstObservations(control).SequenceEqual(FirstObservations(trial));
        Require.That(areAlike, $"The control and the trial would not share their observations. {Advice}");
    }

    private static bool Share(TwinResult control, TwinResult trial, Func<CycleRecord, ulong> checksum)
    {
        IEnumerable<(int, ulong)> Checksums(TwinResult result) =>
            result.Runs.SelectMany(run => run.Cycles).Select(record => (record.Cycle, checksum(record)));
        return Checksums(control).SequenceEqual(Checksums(trial));
    }
}
