using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Correction;

/// <summary>
/// The sums A = Σ w p pᵀ and b = Σ w p d, which hold all that departures say about β: the cost is ½ βᵀAβ − bᵀβ.
/// </summary>
internal sealed class NormalEquations
{
    // The first prior, as a share of each coefficient's own information. It is therefore broad in any units,
    // and matters only where predictors are collinear.
    private const double Prior = 1e-11;

    /// <summary>A, row after row.</summary>
    public double[] Matrix { get; set; } = [];

    /// <summary>b.</summary>
    public double[] Vector { get; set; } = [];

    /// <summary>What b would be if every departure were 1. It is kept only under a background error.</summary>
    public double[] Uniform { get; set; } = [];

    /// <summary>Σ w d².</summary>
    public double Squares { get; set; }

    /// <summary>The number of departures, each counted by the share of its weight that is left.</summary>
    public double Count { get; set; }

    /// <summary>A copy, with room for more coefficients after the present ones.</summary>
    public NormalEquations Grown(int more) =>
        Taken([.. Enumerable.Range(0, Vector.Length), .. Enumerable.Repeat(-1, more)]);

    /// <summary>
    /// The sums for other coefficients. Each entry is the number of one of these, or −1 for one of which nothing is
    /// known.
    /// </summary>
    public NormalEquations Taken(int[] from)
    {
        int size = from.Length;
        var taken = new NormalEquations
        {
            Matrix = new double[size * size],
            Vector = new double[size],
            Uniform = new double[size],
            Squares = Squares,
            Count = Count,
        };
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size && from[i] >= 0; j++)
            {
                taken.Matrix[(i * size) + j] = from[j] < 0 ? 0 : Matrix[(from[i] * Vector.Length) + from[j]];
            }

            taken.Vector[i] = Vector.ElementAtOrDefault(from[i]);
            taken.Uniform[i] = Uniform.ElementAtOrDefault(from[i]);
        }

        return taken;
    }

    /// <summary>The sums for these coefficients and then for others, which are so far independent of them.</summary>
    public NormalEquations Beside(NormalEquations other)
    {
        NormalEquations shifted = other.Taken([
            .. Enumerable.Range(-Vector.Length, Vector.Length + other.Vector.Length),
        ]);
        NormalEquations both = Grown(other.Vector.Length).Plus(shifted);
        Spans.AddScaled(both.Uniform, 1, shifted.Uniform);
        both.Squares = Squares + other.Squares;
        both.Count = Count + other.Count;
        return both;
    }

    /// <summary>
    /// Leaves the sums that hold for the other coefficients when one is free to take any value: the Schur complement.
    /// </summary>
    /// <param name="coefficient">Its number.</param>
    /// <param name="share">The share of what is known of it that goes.</param>
    public void Eliminate(int coefficient, double share = 1)
    {
        if (!Informs(coefficient))
        {
            return;
        }

        int size = Vector.Length;
        double[] row = Matrix[(coefficient * size)..((coefficient + 1) * size)];
        double pivot = row[coefficient] * (1 + Prior) / share,
            value = Vector[coefficient],
            uniform = Uniform[coefficient];
        for (int i = 0; i < size; i++)
        {
            Spans.AddScaled(Matrix.AsSpan(i * size, size), -row[i] / pivot, row);
        }

        Spans.AddScaled(Vector, -value / pivot, row);
        Spans.AddScaled(Uniform, -uniform / pivot, row);
        Squares -= value * value / pivot;
    }

    /// <summary>Asks that a correction be near a value.</summary>
    /// <param name="first">The number of the first coefficient.</param>
    /// <param name="predictors">The predictors.</param>
    /// <param name="value">The value.</param>
    /// <param name="weight">1/σ².</param>
    /// <param name="share">The share of that weight that is left, if the row is already old.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int first, ReadOnlySpan<double> predictors, double value, double weight, double share = 1)
    {
        weight *= share;
        double[] matrix = Matrix, vector = Vector;
        for (int i = 0; i < predictors.Length; i++)
        {
            double weighted = weight * predictors[i];
            vector[first + i] += weighted * value;
            Span<double> row = matrix.AsSpan(((first + i) * vector.Length) + first, predictors.Length);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] += weighted * predictors[j];
            }
        }

        Squares += weight * value * value;
        Count += share;
    }

    public void Scale(double factor)
    {
        Spans.Scale(Matrix, factor);
        Spans.Scale(Vector, factor);
        Spans.Scale(Uniform, factor);
        Squares = Squares * factor;
        Count = Count * factor;
    }

    public NormalEquations Plus(NormalEquations other)
    {
        NormalEquations sum = Grown(0);
        Spans.AddScaled(sum.Matrix, 1, other.Matrix);
        Spans.AddScaled(sum.Vector, 1, other.Vector);
        return sum;
    }

    /// <summary>Whether anything is known of a coefficient. If not, it stays at zero.</summary>
    public bool Informs(int coefficient) => Matrix[coefficient * (Vector.Length + 1)] > 1e-280;

    /// <summary>The minimum, and its covariance row after row.</summary>
    public (double[] Coefficients, double[] Covariance) Solve()
    {
        int n = Vector.Length;
        if (n == 1)
        {
            return Informs(0) ? ([Vector[0] / Matrix[0]], [1 / Matrix[0]]) : ([0], [0]);
        }

        // With a unit diagonal, the factorisation is indifferent to the predictors' units.
        double[] scale = new double[n], scaled = new double[n * n], right = new double[n * (n + 1)];
        for (int i = 0; i < n; i++)
        {
            scale[i] = Informs(i) ? 1 / Math.Sqrt(Matrix[i * (n + 1)]) : 0;
            (right[i * (n + 1)], right[(n * n) + i]) = (scale[i], scale[i] * Vector[i]);
            for (int j = 0; j <= i; j++)
            {
                scaled[(i * n) + j] = scaled[(j * n) + i] =
                    i == j ? 1 + Prior : scale[i] * Matrix[(i * n) + j] * scale[j];
            }
        }

        double[] solved = Matrix<double>
            .Build.Dense(n, n, scaled)
            .Cholesky()
            .Solve(Matrix<double>.Build.Dense(n, n + 1, right))
            .AsColumnMajorArray();
        for (int k = 0; k < solved.Length; k++)
        {
            solved[k] *= scale[k % n];
        }

        for (int i = 0; i < n * n; i += n + 1)
        {
            // Such a variance is the prior's: the departures cannot tell this coefficient from the others.
            solved[i] = solved[i] * Matrix[i] > 0.01 / Prior ? double.NaN : solved[i];
        }

        return (solved[(n * n)..], solved[..(n * n)]);
    }

    /// <summary>Σ w (d − pᵀβ)² for any coefficients.</summary>
    public double SquaresAt(double[] coefficients)
    {
        double[] product = [.. Matrix.Chunk(Vector.Length).Select(row => Spans.Dot(row, coefficients))];
        return Math.Max(0, Squares - (2 * Spans.Dot(coefficients, Vector)) + Spans.Dot(coefficients, product));
    }

    /// <summary>How the minimum would move if every departure grew by 1.</summary>
    public double[] ResponseToUniformBias() =>
        new NormalEquations { Matrix = Matrix, Vector = Uniform }
            .Solve()
            .Coefficients;

    /// <summary>
    /// The mean of w (d − pᵀβ)² per degree of freedom at the minimum β, or NaN if there are too few departures to tell.
    /// </summary>
    public double ResidualVariance(double[] minimum)
    {
        double freedom = Count;
        for (int i = 0; i < Vector.Length; i++)
        {
            freedom -= Informs(i) ? 1 : 0;
        }

        return freedom >= 0.5 ? Math.Max(0, Squares - Spans.Dot(minimum, Vector)) / freedom : double.NaN;
    }
}
