using System.Numerics.Tensors;

namespace BiasNotebooks.Variational;

/// <summary>Solves A x = b for a positive definite A that is known only through its products.</summary>
internal static class ConjugateGradients
{
    /// <summary>Iterates from x = 0 until the residual is no longer than <paramref name="target"/>. The preconditioner is a diagonal near that of A⁻¹.</summary>
    public static (double[] Solution, double Residual, int Iterations) Solve(
        Action<ReadOnlySpan<double>, Span<double>> multiply, double[] right, double[] preconditioner, double target, int mostIterations)
    {
        int n = right.Length, iterations = 0;
        double[] solution = new double[n], residual = [.. right], scaled = new double[n], direction = new double[n], product = new double[n];
        double length = Length(residual), previous = 1;
        for (; iterations < mostIterations && length > target; iterations++)
        {
            Pulse.Beat();
            TensorPrimitives.Multiply(residual, preconditioner, scaled);
            double current = Spans.Dot(residual, scaled);
            Spans.AddScaled(scaled, current / previous, direction);
            (direction, scaled, previous) = (scaled, direction, current);

            multiply(direction, product);
            double distance = current / Spans.Dot(direction, product);
            Spans.AddScaled(solution, distance, direction);
            Spans.AddScaled(residual, -distance, product);
            length = Length(residual);
        }

        return (solution, length, iterations);
    }

    public static double Length(ReadOnlySpan<double> gradient) =>
        Math.Sqrt(Spans.Dot(gradient, gradient)) is var length && double.IsFinite(length)
            ? length
            : throw new AssimilationException("the gradient of the cost function overflowed");
}
