using System.Numerics.Tensors;

namespace BiasNotebooks.Variational;

/// <summary>
/// Incremental minimisation: preconditioned conjugate gradients on a linearised cost function, inside outer
/// Gauss–Newton loops that linearise it afresh. A linear problem takes one outer loop.
/// </summary>
public sealed record Minimiser
{
    /// <summary>The minimum is reached when the gradient has shrunk by this factor.</summary>
    public double Tolerance { get; init => field = Require.Between(Require.Positive(value), 0, 1); } = 1e-6;

    /// <summary>The most conjugate-gradient iterations in each outer loop.</summary>
    public int InnerIterations { get; init => field = Require.AtLeast(value, 1); } = 1000;

    /// <summary>The most linearisations.</summary>
    public int OuterLoops { get; init => field = Require.AtLeast(value, 1); } = 30;

    /// <summary>
    /// Whether to accept the point reached when the iterations run out, as operational 4D-Var does. The result then says
    /// that it did not converge. Otherwise that is an error.
    /// </summary>
    public bool AllowTruncation { get; init; }

    internal Minimum Minimise(CostFunction cost)
    {
        var control = new double[cost.ControlSize];
        var model = new QuadraticModel(cost, control);
        double first = Length(model.Gradient), last = first, value = model.Cost;
        int iterations = 0;
        for (int loop = 1; loop <= OuterLoops && last > Tolerance * first; loop++)
        {
            // Aiming below the tolerance leaves room for the difference between the linearised and the true gradient.
            (double[] step, last) = ConjugateGradients(model, Tolerance * first * (model.IsExact ? 1 : 0.5), ref iterations);
            Spans.AddScaled(control, 1, step);
            value = model.Cost + (Spans.Dot(model.Gradient, step) / 2);
            if (model.IsExact)
            {
                break;
            }

            if (loop == OuterLoops && AllowTruncation)
            {
                // Another linearisation would only measure the true gradient, so convergence is left unproven.
                return new(cost.At(control), value, iterations, last / first, Converged: false);
            }

            model = new QuadraticModel(cost, control);
            (last, value) = (Length(model.Gradient), model.Cost);
        }

        bool converged = last <= Tolerance * first;
        return converged || AllowTruncation
            ? new(cost.At(control), value, iterations, first > 0 ? last / first : 0, converged)
            : throw new AssimilationException(FormattableString.Invariant(
                $"the minimisation did not converge: after {iterations} iterations the gradient had shrunk by {last / first:G2}, and the tolerance is {Tolerance:G2}. Allow more inner iterations or outer loops, or allow truncation"));
    }

    private static double Length(ReadOnlySpan<double> gradient) =>
        Math.Sqrt(Spans.Dot(gradient, gradient)) is var length && double.IsFinite(length)
            ? length
            : throw new AssimilationException("the gradient of the cost function overflowed");

    private (double[] Step, double Residual) ConjugateGradients(QuadraticModel model, double target, ref int iterations)
    {
        int n = model.Gradient.Length;
        double[] step = new double[n], residual = new double[n], scaled = new double[n], direction = new double[n], product = new double[n];
        double[] preconditioner = model.Preconditioner();
        TensorPrimitives.Negate(model.Gradient, residual);
        double length = Length(residual), previous = 1;
        for (int k = 0; k < InnerIterations && length > target; k++, iterations++)
        {
            TensorPrimitives.Multiply(residual, preconditioner, scaled);
            double current = Spans.Dot(residual, scaled);
            Spans.AddScaled(scaled, current / previous, direction);
            (direction, scaled, previous) = (scaled, direction, current);

            model.MultiplyByHessian(direction, product);
            double distance = current / Spans.Dot(direction, product);
            Spans.AddScaled(step, distance, direction);
            Spans.AddScaled(residual, -distance, product);
            length = Length(residual);
        }

        return (step, length);
    }
}
