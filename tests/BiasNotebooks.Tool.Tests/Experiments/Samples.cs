using BiasNotebooks.Data;
using BiasNotebooks.Experiments;

namespace BiasNotebooks.Tool.Tests.Experiments;

internal static class Samples
{
    /// <summary>A small experiment with the tables of both families.</summary>
    public const string Small = """
        cycles = 8
        steps_per_cycle = 2
        [model]
        name = "lorenz96"
        size = 12
        forcing = 8.5
        [truth]
        forcing = 8
        spin_up_steps = 200
        [observations.sat]
        error_variance = 0.5
        true_bias = 1
        bias_model = { coefficient_variance = 0.25 }
        [observations."radio sondes"]
        sites = "variables"
        stride = 3
        [method]
        name = "varbc"
        [variational.background]
        kind = "soar"
        [ensemble]
        members = 10
        estimate_observation_bias = true
        inflation.kind = "adaptive"
        """;

    public static ExperimentFile File(string overrides = "") => ExperimentFile.Parse(Small, overrides.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    public static double[] Scores(this TwinExperiment experiment)
    {
        TwinResult result = experiment.Run(new());
        return [result.PriorRmse.Value, result.PriorBias.Value, result.AnalysisRmse.Value];
    }

    public static double[] Scores(this ExperimentFile file) => file.ToExperiment(new()).Scores();
}
