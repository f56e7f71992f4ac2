namespace BiasNotebooks.Variational;

/// <summary>Solves A x = b for a positive definite A that is known only through its products.</summary>
/// <param name="size">The length of x.</param>
/// <param name="multiply">Writes A times its first argument to its second.</param>
public sealed class ConjugateGradients(int size, Action<ReadOnlySpan<double>, Span<double>> multiply)
{
    private readonly double[] _solution = new double[size], _work = new double[4 * size];

    /// <summary>Iterates from x = 0. The next call overwrites the solution.</summary>
    /// <param name="right">b.</param>
    /// <param name="preconditioner">A diagonal near that of A⁻¹.</param>
    /// <param name="target">The length of the residual b − A x at which to stop.</param>
    /// <param name="mostIterations">The number of iterations at which to stop in any case.</param>
    public (double[] Solution, double Residual, int Iterations) Solve(
        double[] right, double[] preconditioner, double target, int mostIterations)
    {
        int n = _solution.Length;
        Span<double> solution = _solution, work = _work;
        Span<double> residual = work[..n], direction = work.Slice(n, n), next = work.Slice(2 * n, n), product = work[^n..];
        solution.Clear();
        direction.Clear();
        right.CopyTo(residual);
        double length = Length(residual), previousSize = 1;
        int iterations = 0;
        for (; iterations < mostIterations && length > target; iterations++)
        {
            Pulse.Beat();

            // The next direction is the preconditioned residual, made conjugate to the last direction.
            Spans.Multiply(residual, preconditioner, next);
            double size = Spans.Dot(residual, next);
            Spans.AddScaled(next, size / previousSize, direction);
            next.CopyTo(direction);
            previousSize = size;

            // Go to the lowest point along it.
            multiply(direction, product);
            double distance = size / Spans.Dot(direction, product);
            Spans.AddScaled(solution, distance, direction);
            Spans.AddScaled(residual, -distance, product);
            length = Length(residual);
        }

        return (_solution, length, iterations);
    }

    /// <summary>The length of a gradient. One that has overflowed ends the run.</summary>
    public static double Length(ReadOnlySpan<double> gradient)
    {
        double length = Math.Sqrt(Spans.Dot(gradient, gradient));
        if (!double.IsFinite(length))
        {
            throw new AssimilationException("the gradient of the cost function overflowed");
        }

        return length;
    }
}
