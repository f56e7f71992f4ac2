using static BiasNotebooks.Variational.ConjugateGradients;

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
            double target = Tolerance * first * (model.IsExact ? 1 : 0.5);
            (double[] step, last, int taken) = Solve(model.MultiplyByHessian, Array.ConvertAll(model.Gradient, g => -g), model.Preconditioner(), target, InnerIterations);
            iterations += taken;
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
}
