using System.Diagnostics;
using BiasNotebooks.Covariances;
using BiasNotebooks.Geometry;
using BiasNotebooks.Theory;
using static BiasNotebooks.Theory.Matrices;

namespace BiasNotebooks.Benchmarks;

/// <summary>Choosing 20 of 1,000 candidates for 1,000 variables and 1,000 biased observations, from the matrices on, with a full covariance of possible biases.</summary>
internal static class AnchorBenchmark
{
    public static string Measure()
    {
        const int N = 1000;
        var ring = new Ring(N);
        var b = Covariance.Soar(ring, 1, 5).ToMatrix();
        var clock = Stopwatch.StartNew();
        var system = new VarBCSystem(b, Identity(1), Identity(N), Selection(N, [0, 500]), Ones(N, 1), Identity(N), Identity(2));
        var placement = new AnchorPlacement(system, Identity(N), 0.25, possibleMeanErrors: Covariance.Soar(ring, 0.1, 20));
        int[] chosen = placement.Choose(20);
        return $"{clock.Elapsed.TotalSeconds:F1} s; expected error {placement.ExpectedError():F4} before, {placement.ExpectedError(chosen):F4} after";
    }
}
