using BiasNotebooks.Covariances;
using BiasNotebooks.Data;
using BiasNotebooks.Ensemble;
using BiasNotebooks.Experiments;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Tool.Tests.Experiments;

/// <summary>The keys for filters, the hybrid and observation errors mean what the same settings do in code.</summary>
public class FilterAndErrorSettingsTests
{
    private const string Sat = "observations.sat.";
    private static readonly Ring Circle = new(12);

    [Theory]
    [InlineData("ensemble.relax_to_prior_spread=0.4")]
    [InlineData("ensemble.additive_noise.variance=0.02")]
    [InlineData("ensemble.precision=single")]
    [InlineData("method.name=letkf")]
    public void OfAFilter(string setting) => SameAsInCode("method.name=eakf", setting, experiment =>
    {
        var filter = (EnsembleMethod)experiment.Method;
        filter = setting.Split('=')[0] switch
        {
            "ensemble.relax_to_prior_spread" => filter with { RelaxToPriorSpread = 0.4 },
            "ensemble.additive_noise.variance" => filter with { AdditiveNoise = Covariance.Diagonal(12, 0.02) },
            "ensemble.precision" => filter with { Precision = Precision.Single },
            _ => filter with { Update = EnsembleUpdate.Letkf },
        };
        return experiment with { Method = filter };
    });

    [Fact]
    public void OfTheHybrid() => SameAsInCode(
        "method.name=hybrid-varbc",
        "hybrid.ensemble_weight=0.9 hybrid.filter=eakf",
        experiment =>
        {
            var (variational, filter, _) = (HybridMethod)experiment.Method;
            filter = filter with { Update = EnsembleUpdate.Eakf };
            return experiment with { Method = new HybridMethod(variational, filter, 0.9) };
        });

    [Fact]
    public void OfAnAssumedCorrelation()
    {
        const string Key = Sat + "error_correlation.";
        OfTheSatellite(
            $"{Key}length_scale=2",
            group => group with { ErrorCorrelation = ErrorCorrelation.Exponential(Circle, 2) });
        OfTheSatellite(
            $"{Key}kind=soar {Key}share=0.7",
            group => group with { ErrorCorrelation = ErrorCorrelation.Soar(Circle, 1, 0.7) });
        OfTheSatellite(
            $"{Key}kind=uniform {Key}correlation=0.3",
            group => group with { ErrorCorrelation = ErrorCorrelation.Uniform(0.3) });
    }

    [Fact]
    public void OfTheTrueErrorsAndTheirScreening()
    {
        OfTheSatellite($"{Sat}true_error_variance=2", group => group with { TrueErrorVariance = 2 });
        OfTheSatellite($"{Sat}background_check=1.5", group => group with { BackgroundCheck = 1.5 });
        OfTheSatellite(
            $"{Sat}error_correlation.kind=uniform {Sat}true_error_correlation.kind=none",
            group => group with
            {
                ErrorCorrelation = ErrorCorrelation.Uniform(0.5),
                TrueErrorCorrelation = ErrorCorrelation.None,
            });
    }

    [Theory]
    [InlineData("letkf", "ensemble.relax_to_prior_spread=1.5", "must be")]
    [InlineData("letkf", "ensemble.precision=half", "single")]
    [InlineData("letkf", "ensemble.additive_noise.variance=-1", "must be")]
    [InlineData("hybrid-varbc", "hybrid.ensemble_weight=-0.1", "must be")]
    [InlineData("hybrid-varbc", "hybrid.filter=enkf", "letkf")]
    [InlineData("varbc", "hybrid.ensemble_weight=0.3", "method.name")]
    [InlineData("varbc", Sat + "true_error_variance=0", "must be")]
    [InlineData("varbc", Sat + "background_check=0", "must be")]
    [InlineData("varbc", Sat + "error_correlation.kind=gaussian", "exponential")]
    [InlineData("varbc", Sat + "error_correlation.length_scale=0", "must be")]
    [InlineData("varbc", Sat + "error_correlation.correlation=0.3", "uniform")]
    [InlineData("varbc", Sat + "true_error_correlation.share=2", "must be")]
    public void ABadValueIsRefusedByItsKey(string method, string setting, string cause)
    {
        string message = Assert.Throws<InputException>(() => Samples.File($"method.name={method} {setting}")).Message;
        Assert.Contains(setting.Split('=')[0], message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }

    private static void OfTheSatellite(string settings, Func<ObservationGroup, ObservationGroup> change) =>
        SameAsInCode("", settings, experiment => experiment with { Network = experiment.Network.With("sat", change) });

    private static void SameAsInCode(string context, string settings, Func<TwinExperiment, TwinExperiment> change)
    {
        TwinExperiment plain = Samples.File(context).ToExperiment(new());
        double[] expected = change(plain).Scores();
        Assert.NotEqual(plain.Scores(), expected);

        ExperimentFile file = Samples.File(context).With(settings.Split(' '));
        Assert.Equal(expected, file.Scores());
        Assert.Equal(expected, ExperimentFile.Parse(file.Resolved).Scores());
    }
}
