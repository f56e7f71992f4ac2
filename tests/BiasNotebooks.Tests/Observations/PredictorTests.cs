namespace BiasNotebooks.Tests.Observations;

public class PredictorTests
{
    private static readonly Ring Coarse = new(4, 40);

    public static TheoryData<string> Kinds => ["constant", "state", "scan", "station", "field", "custom"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EveryPredictorRecoversAPlantedBias(string kind)
    {
        (Predictor predictor, InstrumentBias bias, double[] planted) = kind switch
        {
            "constant" => (Predictor.Constant, (InstrumentBias)1.5, new[] { 1.5 }),
            "state" => (Predictor.State(2, 4), new InstrumentBias((_, _, x) => 0.8 * (x - 2) / 4), [0.8]),
            "scan" => (Predictor.Scan(2), new InstrumentBias((s, _, _) => (0.5 * s.Scan) - (((3 * s.Scan * s.Scan) - 1) / 2)), [0.5, -1]),
            "station" => (Predictor.PerStation(3), InstrumentBias.PerStation([1, -1, 0.5]), [1, -1, 0.5]),
            "field" => (Predictor.Field(Coarse), InstrumentBias.Field(Coarse, [1, 0, -1, 2]), [1, 0, -1, 2]),
            _ => (Predictor.Custom("wave", (s, _) => Math.Sin(s.Location.X)), new InstrumentBias((s, _, _) => -0.6 * Math.Sin(s.Location.X)), [-0.6]),
        };
        var model = new Lorenz96();
        Sampling sampling = kind == "station" ? Sampling.RandomStations(model.Domain, 3, 1) : Sampling.Scattered(model.Domain, 40);
        var network = new ObservingNetwork(
            new ObservationGroup("biased", sampling, 0.04) { TrueBias = bias, BiasModel = new(0.002, predictor) },
            new ObservationGroup("anchor", Sampling.Variables(model.Domain), 0.04));
        var method = new VariationalMethod(Covariance.Diagonal(40, 0.01)) { Correction = BiasCorrection.VarBC };
        TwinResult result = new TwinExperiment(model, network, method, model.SpinUp()) { Cycles = 400, SpinUpCycles = 100 }.Run();
        Close(planted, planted.Select((_, k) => result.Score(c => c.Coefficients[k]).Value), 0.06);
    }

    [Fact]
    public void TheScanBiasIsALegendreSeries() =>
        Assert.Equal(2 * ((5 * 0.027) - 0.9) / 2, InstrumentBias.Scan(0, 0, 2).At(Site.OfVariable(Coarse, 0) with { Scan = 0.3 }, 0, 0), 12);

    [Fact]
    public void AddedSamplingsKeepTheirStationsApart() =>
        Assert.Equal([2, 3], (Sampling.Variables(Coarse, [0, 1]).Every(2) + Sampling.Variables(Coarse, [2, 3])).SitesAt(1, new(1)).Select(site => site.Station));

    [Fact]
    public void BadGroupsAreNamed()
    {
        var group = new ObservationGroup("a", Sampling.Fixed(), 1);
        Refused(() => group with { ErrorVariance = -1 }, "ErrorVariance", "positive");
        Refused(() => new ObservingNetwork(group, group), "two groups", "'a'");
        Refused(() => new BiasModel(1, Predictor.Scan(2)) { InitialCoefficients = [1] }, "InitialCoefficients", "2");
        Refused(() => new ObservationSet(new(group), [new(0, Site.OfVariable(Coarse, 0), double.NaN)]), "observations[0]", "NaN");
    }
}
