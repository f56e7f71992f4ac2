namespace BiasNotebooks.Models;

/// <summary>Lorenz's 1963 convection model, with state (x, y, z).</summary>
/// <param name="sigma">The Prandtl number σ.</param>
/// <param name="rho">The relative Rayleigh number ρ.</param>
/// <param name="beta">The geometric factor β, which has nothing to do with bias coefficients.</param>
/// <param name="timeStep">The length of a step.</param>
public sealed class Lorenz63(double sigma = 10, double rho = 28, double beta = 8.0 / 3, double timeStep = 0.01) : DifferentiableOdeModel(3, timeStep)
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

    /// <inheritdoc/>
    public override void TangentTendency(ReadOnlySpan<double> state, ReadOnlySpan<double> perturbation, Span<double> result)
    {
        var (x, y, z, dx, dy, dz) = (state[0], state[1], state[2], perturbation[0], perturbation[1], perturbation[2]);
        result[0] = _sigma * (dy - dx);
        result[1] = ((_rho - z) * dx) - dy - (x * dz);
        result[2] = (y * dx) + (x * dy) - (_beta * dz);
    }

    /// <inheritdoc/>
    public override void AdjointTendency(ReadOnlySpan<double> state, ReadOnlySpan<double> sensitivity, Span<double> result)
    {
        var (x, y, z, a, b, c) = (state[0], state[1], state[2], sensitivity[0], sensitivity[1], sensitivity[2]);
        result[0] = (-_sigma * a) + ((_rho - z) * b) + (y * c);
        result[1] = (_sigma * a) - b + (x * c);
        result[2] = (-x * b) - (_beta * c);
    }
}
