using static BiasNotebooks.Variational.ConjugateGradients;

namespace BiasNotebooks.Variational;

/// <summary>
/// Incremental minimisation: preconditioned conjugate gradients on a linearised cost function, inside outer
/// Gauss–Newton loops that linearise it afresh. A linear problem takes one outer loop.
/// </summary>
public sealed record Minimiser
{
    private const double LongestGradient = 1000;

    /// <summary>
    /// The minimum is reached when the gradient has shrunk by this factor, from its first length or from 1,000 if that
    /// is less.
    /// </summary>
    public double Tolerance { get; init => field = Require.Between(Require.Positive(value), 0, 1); } = 1e-6;

    /// <summary>The most conjugate-gradient iterations in each outer loop.</summary>
    public int InnerIterations { get; init => field = Require.AtLeast(value, 1); } = 1000;

    /// <summary>The most linearisations.</summary>
    public int OuterLoops { get; init => field = Require.AtLeast(value, 1); } = 30;

    /// <summary>
    /// Whether to accept the point reached when the iterations run out, as operational 4D-Var does. The result then
    /// says that it did not converge. Otherwise that is an error.
    /// </summary>
    public bool AllowTruncation { get; init; }

    internal Minimum Minimise(CostFunction cost, QuadraticModel model)
    {
        int size = cost.ControlSize;
        Span<double> control = size <= Spans.MostOnStack ? stackalloc double[size] : new double[size];
        model.Linearise(cost, control, cost.Background);
        double first = Length(model.Gradient), last = first, value = model.Cost;

        // The Hessian is at least I, so the gradient's length bounds the distance to the minimum in background standard
        // deviations. One very precise observation can make the first gradient so long that shrinking it says nothing
        // of the rest.
        double goal = Tolerance * Math.Min(first, LongestGradient);
        int iterations = 0;
        for (int loop = 1; loop <= OuterLoops && last > goal; loop++)
        {
            // Aiming below the tolerance leaves room for the difference between the linearised and the true gradient.
            double target = goal * (model.IsExact ? 1 : 0.5);
            var uphill = model.Uphill(target, InnerIterations);
            last = uphill.Residual;
            iterations += uphill.Iterations;
            Spans.AddScaled(control, -1, uphill.Solution);
            value = model.Cost - (Spans.Dot(model.Gradient, uphill.Solution) / 2);
            if (model.IsExact)
            {
                break;
            }

            if (loop == OuterLoops && AllowTruncation)
            {
                // Another linearisation would only measure the true gradient, so convergence is left unproven.
                return new(cost.At(control), value, iterations, last / first, Converged: false);
            }

            model.Linearise(cost, control, cost.At(control));
            (last, value) = (Length(model.Gradient), model.Cost);
        }

        bool converged = last <= goal;
        if (!converged && !AllowTruncation)
        {
            throw NotConverged(iterations, last, goal);
        }

        return new(cost.At(control), value, iterations, first > 0 ? last / first : 0, converged);
    }

    private static AssimilationException NotConverged(int iterations, double length, double goal) => new(string.Create(
        System.Globalization.CultureInfo.InvariantCulture,
        $"the minimisation did not converge: after {iterations} iterations the gradient's length was {length:G2}, and "
        + $"the tolerance asks for {goal:G2}. Allow more inner iterations or outer loops, or allow truncation"));
}
