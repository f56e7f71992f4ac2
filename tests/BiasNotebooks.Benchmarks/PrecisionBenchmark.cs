using BiasNotebooks.Data;
using BiasNotebooks.Diagnostics;
using BiasNotebooks.Experiments;

namespace BiasNotebooks.Benchmarks;

/// <summary>Whether single-precision forecasts change what the filter finds. Run it from the top of the checkout.</summary>
internal static class PrecisionBenchmark
{
    public static string Compare(int realisations)
    {
        var file = ExperimentFile.Load("data/experiments/eakf-both-estimated.toml", $"realisations={realisations}");
        TwinResult inDouble = file.ToExperiment().Run(), inSingle = file.With("ensemble.precision=single").ToExperiment().Run();
        (string Name, Func<CycleRecord, double> Of)[] quantities =
        [
            ("prior RMSE", cycle => cycle.PriorRmse),
            ("prior spread", cycle => cycle.PriorSpread),
            ("mean observation bias", cycle => cycle.Groups[0].Correction),
            ("model bias", cycle => cycle.ModelBias),
        ];
        return string.Join('\n', quantities.Select(quantity =>
        {
            Estimate first = inDouble.Score(quantity.Of), second = inSingle.Score(quantity.Of);
            return $"{quantity.Name}: double {first}, single {second}, single − double {second.Value - first.Value:G2}";
        }));
    }
}
