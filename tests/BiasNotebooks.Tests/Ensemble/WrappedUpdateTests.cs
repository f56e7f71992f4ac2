using static BiasNotebooks.Tests.Twins;

namespace BiasNotebooks.Tests.Ensemble;

public class WrappedUpdateTests
{
    // With one observation, learning from the prior and learning in turn are the same thing.
    [Fact]
    public void AnUpdateThatCallsTheEakfAdaptsTheInflationOnce()
    {
        var direct = new EnsembleMethod(10) { Inflation = Inflation.Adaptive() };
        var random = new Random(1);
        var prior = new EnsembleState([.. Enumerable.Range(0, 10).Select(_ => random.NextNormals(40))]);
        var one = new ObservationSet(new(Anchor), [new Observation(0, Site.OfVariable(Model.Domain, 3), 4)]);

        EnsembleState expected = direct.Analyse(prior, Model.Domain, one);
        EnsembleState wrapped = (direct with { Update = new Wrapper() }).Analyse(prior, Model.Domain, one);

        Assert.True(expected.InflationMeans![3] > 1.2);
        Assert.Equal(expected.InflationMeans, wrapped.InflationMeans!, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void WhatAnUpdateKeepsOfTheObservationsOutlastsLaterCycles()
    {
        var wrapper = new Wrapper();
        var method = new EnsembleMethod(10) { Update = wrapper };
        var experiment = new TwinExperiment(Model, new(Anchor), method, Model.SpinUp())
        {
            InitialError = Covariance.Diagonal(40, 1),
            Cycles = 3,
        };

        experiment.Run();

        Assert.Equal(3, wrapper.Seen.Count);
        Assert.All(wrapper.Seen, seen => Assert.Equal(seen.Anomalies, seen.Observed.AnomalyMatrix()));
    }

    private sealed class Wrapper : IEnsembleUpdate
    {
        public List<(ObservedEnsemble Observed, Matrix<double> Anomalies)> Seen { get; } = [];

        public void Assimilate(AugmentedEnsemble ensemble, ObservedEnsemble observed, Random random)
        {
            Seen.Add((observed, observed.AnomalyMatrix()));
            EnsembleUpdate.Eakf.Assimilate(ensemble, observed, random);
        }
    }
}
