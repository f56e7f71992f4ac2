namespace BiasNotebooks.Tests.Models;

[Trait("Kind", "Vectorised")]
public class PrecisionTests
{
    private static readonly LorenzIII Model = new();
    private static readonly double[] Start = Model.SpinUp(2000);

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void AShortForecastDiffersByRoundingAlone(double modelBias)
    {
        double[] correction = modelBias == 0 ? [] : [.. Enumerable.Repeat(modelBias, Model.Size)];
        double[] exact = Model.Forecast(Start, 50, correction);
        double[] single = Model.InSinglePrecision().Forecast(Start, 50, correction);

        // The state is of order 10, which single precision rounds by 1e-6.
        Assert.InRange(Spans.Rms(Spans.Difference(exact, single)), 1e-8, 1e-4);
    }

    [Fact]
    public void AnEnsembleForecastsInThePrecisionThatItIsGiven()
    {
        var network = new ObservingNetwork(new ObservationGroup("some", Sampling.Scattered(Model.Domain, 100), 0.5));
        double[] Analysis(Precision precision)
        {
            var method = new EnsembleMethod(8) { HalfWidth = 0.02, Precision = precision };
            var experiment = new TwinExperiment(Model, network, method, Start)
            {
                Cycles = 3,
                StepsPerCycle = 20,
                InitialError = Covariance.Diagonal(Model.Size, 0.01),
                KeepFields = true,
            };
            return experiment.Run().At(^1)[0].Analysis;
        }

        double[] difference = Spans.Difference(Analysis(Precision.Double), Analysis(Precision.Single));
        Assert.InRange(Spans.Rms(difference), 1e-8, 1e-4);
    }
}
