namespace BiasNotebooks.Models;

/// <summary>Lorenz's 1963 convection model, with state (x, y, z).</summary>
/// <param name="sigma">The Prandtl number σ.</param>
/// <param name="rho">The relative Rayleigh number ρ.</param>
/// <param name="beta">The geometric factor β, which has nothing to do with bias coefficients.</param>
/// <param name="timeStep">The length of a step.</param>
public sealed class Lorenz63(double sigma = 10, double rho = 28, double beta = 8.0 / 3, double timeStep = 0.01) : OdeModel(3, timeStep)
{
    private readonly double _sigma = Require.Finite(sigma), _rho = Require.Finite(rho), _beta = Require.Finite(beta);

    /// <summary>A state on the attractor, reached from (1, 1, 1).</summary>
    public double[] SpinUp(int steps = 5000) => this.Forecast([1, 1, 1], steps);

    /// <inheritdoc/>
    public override void Tendency(ReadOnlySpan<double> state, Span<double> rate)
    {
        var (x, y, z) = (state[0], state[1], state[2]);
        rate[0] = _sigma * (y - x);
        rate[1] = (x * (_rho - z)) - y;
        rate[2] = (x * y) - (_beta * z);
    }
}
