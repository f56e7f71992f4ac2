namespace BiasNotebooks.Tests.Variational;

public class CostFunctionTests
{
    private static readonly Minimiser Tight = new() { Tolerance = 1e-12 };

    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheMinimumIsTheDenseAnalysis(int seed)
    {
        var problem = new RandomProblem(seed);
        var (state, coefficients) = problem.Dense().Analyse(Column(problem.Background.State), Column(problem.Background.Coefficients), problem.Biased - 0.7, problem.Anchors);
        Minimum minimum = problem.Cost.Minimise(Tight);
        Close(state, minimum.Analysis.State, 1e-8);
        Close(coefficients, minimum.Analysis.Coefficients, 1e-8);
        Assert.True(minimum.Converged);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheObservationTermHasTheRightDerivatives(int seed)
    {
        var problem = new RandomProblem(seed, seed % 2 == 0 ? new Cubic() : null);
        CheckDerivatives(problem.Cost, new(seed));
    }

    [Fact]
    public void OuterLoopsFindTheMinimumOfANonlinearProblem()
    {
        CostFunction cost = new RandomProblem(3, new Cubic()).Cost;
        Minimum minimum = cost.Minimise(new() { Tolerance = 1e-9, OuterLoops = 200 });

        // At the minimum, x − xᵇ = −B ∇J_o.
        double[] pull = cost.StateCovariance!.Multiply(cost.Terms[0].Gradient(minimum.Analysis).State);
        Close(Spans.Difference(cost.Background.State, minimum.Analysis.State), pull, 1e-6);
        Assert.False(cost.Minimise(new() { OuterLoops = 1, AllowTruncation = true }).Converged);
        Assert.Throws<AssimilationException>(() => cost.Minimise(new() { OuterLoops = 1 }));
    }

    [Fact]
    public void FailureToConvergeIsNeverSilent()
    {
        CostFunction cost = new RandomProblem(1).Cost;
        Assert.Contains("did not converge", Assert.Throws<AssimilationException>(() => cost.Minimise(new() { InnerIterations = 2 })).Message, StringComparison.Ordinal);
        Minimum cut = cost.Minimise(new() { InnerIterations = 2, AllowTruncation = true });
        Assert.Equal((false, 2), (cut.Converged, cut.Iterations));
        Assert.True(cut.Cost > cost.Minimise().Cost);
    }

    [Fact]
    public void OneVeryPreciseObservationDoesNotHideTheOthers()
    {
        var ring = new Ring(3);
        var observations = new ObservationSet(
            new(new ObservationGroup("all", Sampling.Fixed(), 1)),
            new[] { 1e-10, 1, 3 }.Select((variance, i) => new Observation(0, Site.OfVariable(ring, i), 4) { ErrorVariance = variance }));
        var cost = new CostFunction(new(new double[3], [], [])) { StateCovariance = Covariance.Diagonal(3, 1) } + CostTerm.Observations(observations, new double[3]);
        Close([4, 2, 1], cost.Minimise().Analysis.State, 1e-3);
    }

    /// <summary>The gradient against central differences, and each term's adjoint against its tangent.</summary>
    internal static void CheckDerivatives(CostFunction cost, Random random)
    {
        double[] control = [.. random.NextNormals(cost.ControlSize).Select(v => 0.1 * v)], direction = random.NextNormals(cost.ControlSize);
        QuadraticModel At(double[] chi) => new QuadraticModel(cost).Linearise(cost, chi, cost.At(chi));
        double Cost(double h) => At([.. control.Zip(direction, (c, d) => c + (h * d))]).Cost;
        double slope = Spans.Dot(At(control).Gradient, direction);
        Assert.Equal(slope, (Cost(1e-6) - Cost(-1e-6)) / 2e-6, 1e-5 * (1 + Math.Abs(slope)));

        foreach (CostTerm term in cost.Terms)
        {
            LinearTerm linear = term.Linearise(cost.At(control));
            Unknowns increment = cost.At(direction), gradient = increment.Zeros();
            double[] weights = random.NextNormals(linear.Misfit.Length), image = new double[weights.Length];
            linear.Tangent(increment, image);
            linear.Adjoint([.. weights], gradient);
            double forward = Spans.Dot(image, weights);
            static double[] All(Unknowns parts) => [.. parts.State, .. parts.Coefficients, .. parts.ModelBias];
            Assert.Equal(forward, Spans.Dot(All(increment), All(gradient)), 1e-11 * (1 + Math.Abs(forward)));
        }
    }

    private sealed class Cubic : IObservationOperator
    {
        public double Observe(Site site, ReadOnlySpan<double> state) => site.Stencil.Apply(state) + (0.02 * Math.Pow(site.Stencil.Apply(state), 3));

        public Stencil Linearise(Site site, ReadOnlySpan<double> state)
        {
            double slope = 1 + (0.06 * Math.Pow(site.Stencil.Apply(state), 2));
            return new(site.Stencil.Indices, [.. site.Stencil.Weights.ToArray().Select(w => w * slope)]);
        }
    }
}
