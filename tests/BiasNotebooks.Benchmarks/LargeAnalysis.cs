using System.Diagnostics;
using BiasNotebooks.Covariances;
using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Benchmarks;

/// <summary>One VarBC analysis on a square channel, with as many observations as variables, a constraint and matchups.</summary>
internal static class LargeAnalysis
{
    public static string Measure(int variables)
    {
        int side = (int)Math.Ceiling(Math.Sqrt(variables));
        var grid = new Grid(side, side, periodic: true);
        Covariance b = Covariance.Gaussian(grid, variance: 1, lengthScale: 3);
        var network = new ObservingNetwork(
            new ObservationGroup("satellite", Sampling.Scattered(grid, grid.Size * 9 / 10), 1) { BiasModel = new(1, Predictor.Constant, Predictor.Scan(2)) },
            new ObservationGroup("buoys", Sampling.Scattered(grid, grid.Size / 10), 1));
        Random random = RandomStreams.For(seed: 1);
        double[] truth = b.Sample(random), background = new double[grid.Size];
        var observations = new ObservationSet(network, network.Groups.SelectMany((group, g) =>
            group.Sampling.SitesAt(0, random).Select(site => new Observation(g, site, site.Stencil.Apply(truth) + (g == 0 ? 1 : 0) + random.NextNormal()))));
        IReadOnlyList<Matchup> matchups = MatchupRule.Match(observations, grid, new MatchupRule("satellite", "buoys") { MaxDistance = 0.3 });
        CostFunction cost = new CostFunction(new(background, new double[3], [])) { StateCovariance = b, CoefficientCovariance = network.CoefficientCovariance }
            + CostTerm.Observations(observations, background, matchups)
            + CostTerm.BiasObservations(observations, background, matchups)
            + CostTerm.Constraints(observations, background, new BiasConstraint("satellite", 0.03));

        Minimum minimum = cost.Minimise();
        double best = double.MaxValue;
        for (int repeat = 0; repeat < 4; repeat++)
        {
            var clock = Stopwatch.StartNew();
            cost.Minimise();
            best = Math.Min(best, clock.Elapsed.TotalMilliseconds);
        }

        return $"{grid.Size} variables, {observations.Count} observations: {minimum.Iterations} iterations of {best / minimum.Iterations:F1} ms, β₀ = {minimum.Analysis.Coefficients[0]:F3} (true 1)";
    }
}
