using BiasNotebooks.Diagnostics;

namespace BiasNotebooks.Experiments;

/// <summary>The loop that runs one realisation of any experiment.</summary>
internal static class TwinLoop
{
    public static TwinRun Run(TwinExperiment experiment, int realisation, int threads, Action afterCycle)
    {
        var nature = new Nature(experiment, realisation);
        IAssimilation assimilation = experiment.Method.Start(Setup(experiment, realisation, threads));
        List<CycleRecord> records = new(experiment.Cycles);
        double period = experiment.StepsPerCycle * experiment.Model.TimeStep;
        try
        {
            for (int cycle = 0; cycle < experiment.Cycles; cycle++)
            {
                Window window = cycle == 0 ? default : new((cycle - 1) * period, experiment.StepsPerCycle);
                var (observations, trueBiases) = nature.Observe(cycle, window);
                CycleEstimate estimate = assimilation.Cycle(window, observations);
                CycleRecord record = Verification.Score(estimate, nature.Truth, experiment.TrueModelBias, observations, trueBiases) with { Cycle = cycle, Time = cycle * period };
                records.Add(experiment.KeepFields
                    ? record with { Truth = [.. nature.Truth], Prior = estimate.Prior, Analysis = estimate.Analysis, ModelBiasField = estimate.ModelBias }
                    : record);
                afterCycle();
            }

            return new(records);
        }
        catch (AssimilationException failure)
        {
            string which = experiment.Realisations > 1 ? $"Realisation {realisation}" : "The run";
            return new(records, $"{which} stopped at cycle {records.Count}: {failure.Message}.");
        }
    }

    public static AssimilationSetup Setup(TwinExperiment experiment, int realisation, int threads)
    {
        Random random = RandomStreams.For(experiment.Seed, realisation, "background");
        double[] state = [.. experiment.InitialTruth], coefficients = experiment.Network.InitialCoefficients();
        Spans.AddScaled(state, 1, experiment.InitialError?.Sample(random));
        Spans.AddScaled(state, 1, experiment.InitialBias);
        Spans.AddScaled(coefficients, 1, experiment.PerturbCoefficients ? experiment.Network.CoefficientCovariance.Sample(random) : []);
        return new(experiment.Model, experiment.Network, state)
        {
            Coefficients = coefficients,
            InitialError = experiment.InitialError,
            Random = RandomStreams.For(experiment.Seed, realisation, "method"),
            Threads = threads,
        };
    }
}
