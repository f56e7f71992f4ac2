namespace BiasNotebooks.Tests.Observations;

public class NonlinearOperatorTests
{
    [Fact]
    public void ThreeDVarLinearisesAnEarlyObservationAtItsOwnTime()
    {
        // The model doubles x from 1 to 2, and y = x² was observed at the start. With B = R = 1, the cost of an
        // increment δ is ½ δ² + ½ ((1 + δ)² − y)², whose slope at δ = 1 is 1 + 4 (4 − y): zero for y = 4.25.
        var ring = new Ring(1);
        var group = new ObservationGroup("square", Sampling.Fixed(), 1) { Operator = new Square() };
        var network = new ObservingNetwork(group);
        var observations = new ObservationSet(network, [new(0, Site.OfVariable(ring, 0) with { Lag = 1 }, 4.25)]);
        double Analysis(Minimiser minimiser)
        {
            var method = new VariationalMethod(Covariance.Diagonal(1, 1)) { Minimiser = minimiser };
            IAssimilation run = method.Start(new(new LinearModel(2 * Identity(1)), network, [1]));
            return run.Cycle(new(0, 1), observations).Analysis[0];
        }

        Assert.Equal(2 + 1, Analysis(new() { Tolerance = 1e-10 }), 1e-8);

        // One linearisation has H = 2, and so a gain of 2/5. At the end of the window it would have H = 4.
        Assert.Equal(2 + (0.4 * 3.25), Analysis(new() { OuterLoops = 1, AllowTruncation = true }), 1e-10);
    }

    private sealed class Square : IObservationOperator
    {
        public double Observe(Site site, ReadOnlySpan<double> state) => state[0] * state[0];

        public Stencil Linearise(Site site, ReadOnlySpan<double> state) => new([0], [2 * state[0]]);
    }
}
