namespace BiasNotebooks.Tests.Experiments;

/// <summary>What is worked out once for stations that stay must never outlive a change.</summary>
public class LayoutReuseTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void ARunEqualsOneWhoseLayoutIsNewInEveryCycle(bool usesState, bool isEnsemble)
    {
        // One list is refilled in each cycle, with stations that come, go and move.
        var model = new Lorenz96();
        Site[] all = [.. Enumerable.Range(0, 40).Select(i => Site.OfVariable(model.Domain, i) with { Lag = i % 3 })];
        List<Site> reused = [];
        var sampling = new Sampling((cycle, _) =>
        {
            reused.Clear();
            reused.AddRange(all.Skip(cycle / 8 % 2).Take(cycle / 3 % 2 == 0 ? 30 : 20));
            return reused;
        });
        var group = new ObservationGroup("satellite", sampling, 0.25)
        {
            BiasModel = new BiasModel(0.01, usesState ? Predictor.State() : Predictor.Constant),
            BackgroundCheck = 3,
        };
        IMethod method = isEnsemble
            ? new EnsembleMethod(20) { HalfWidth = 5, EstimateObservationBias = true }
            : new VariationalMethod(Covariance.Diagonal(40, 0.2)) { Correction = BiasCorrection.VarBC };
        var experiment = new TwinExperiment(model, new ObservingNetwork(group), method, model.SpinUp())
        {
            Cycles = 30,
            StepsPerCycle = 2,
            InitialError = Covariance.Diagonal(40, 0.1),
        };

        IReadOnlyList<CycleRecord> Records(IMethod each) => (experiment with { Method = each }).Run().Runs[0].Cycles;
        IReadOnlyList<CycleRecord> records = Records(method);
        Assert.Equal(Records(new Forgetful(method)).Select(r => r.AnalysisRmse), records.Select(r => r.AnalysisRmse));
        Assert.Equal([10, 30, 30, 20, 20, 20, 30], records.Take(7).Select(record => record.Groups[0].Count));
        Assert.Contains(records, record => record.Groups[0].Rejected > 0);
    }

    [Fact]
    public void FixedStationsAndUniformBiasesGiveWhatAUsersOwnFunctionsDo()
    {
        var model = new Lorenz96();
        Sampling stations = Sampling.Variables(model.Domain, [0, 5, 9]).AtLags(0, 1) + Sampling.Variables(model.Domain, [20]);
        InstrumentBias[] biases = [1 + InstrumentBias.Oscillating(0.5, period: 0.4), 2, 1 + InstrumentBias.Proportional(0.1)];
        IEnumerable<GroupRecord> Records(Sampling sampling, Func<InstrumentBias, InstrumentBias> wrap)
        {
            var network = new ObservingNetwork(biases.Select((bias, k) => new ObservationGroup($"{k}", sampling, 0.25) { TrueBias = wrap(bias) }));
            var method = new VariationalMethod(Covariance.Diagonal(40, 0.2));
            var experiment = new TwinExperiment(model, network, method, model.SpinUp()) { Cycles = 6, StepsPerCycle = 2 };
            return experiment.Run().Runs[0].Cycles.SelectMany(record => record.Groups);
        }

        GroupRecord[] records = [.. Records(stations, bias => bias)];
        Assert.Equal(Records(new Sampling(stations.SitesAt), bias => new(bias.At)), records);
        Assert.True(records[0].Count < records[^1].Count);
    }

    private sealed class Forgetful(IMethod method) : IMethod
    {
        public IAssimilation Start(AssimilationSetup setup) => new Run(method.Start(setup));

        private sealed class Run(IAssimilation inner) : IAssimilation
        {
            public CycleEstimate Cycle(Window window, ObservationSet observations) =>
                inner.Cycle(window, new ObservationSet(observations.Network, [.. observations]));
        }
    }
}
