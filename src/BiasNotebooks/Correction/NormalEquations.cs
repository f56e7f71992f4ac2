using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Correction;

/// <summary>The sums A = Σ w p pᵀ and b = Σ w p d, which hold all that departures say about β: the cost is ½ βᵀAβ − bᵀβ.</summary>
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
    public NormalEquations Grown(int more)
    {
        int n = Vector.Length, size = n + more;
        var grown = new NormalEquations
        {
            Matrix = new double[size * size],
            Vector = [.. Vector, .. new double[more]],
            Uniform = [.. Uniform, .. new double[size - Uniform.Length]],
            Squares = Squares,
            Count = Count,
        };
        for (int i = 0; i < n; i++)
        {
            Matrix.AsSpan(i * n, n).CopyTo(grown.Matrix.AsSpan(i * size));
        }

        return grown;
    }

    /// <summary>Asks that the correction, whose predictors start at coefficient <paramref name="first"/>, be near a value. The weight is 1/σ².</summary>
    public void Add(int first, ReadOnlySpan<double> predictors, double value, double weight)
    {
        for (int i = 0; i < predictors.Length; i++)
        {
            double weighted = weight * predictors[i];
            Vector[first + i] += weighted * value;
            for (int j = 0, row = ((first + i) * Vector.Length) + first; j < predictors.Length; j++)
            {
                Matrix[row + j] += weighted * predictors[j];
            }
        }

        Squares += weight * value * value;
        Count++;
    }

    public void Scale(double factor)
    {
        Spans.Scale(Matrix, factor);
        Spans.Scale(Vector, factor);
        Spans.Scale(Uniform, factor);
        (Squares, Count) = (Squares * factor, Count * factor);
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
                scaled[(i * n) + j] = scaled[(j * n) + i] = i == j ? 1 + Prior : scale[i] * Matrix[(i * n) + j] * scale[j];
            }
        }

        double[] solved = Matrix<double>.Build.Dense(n, n, scaled).Cholesky().Solve(Matrix<double>.Build.Dense(n, n + 1, right)).AsColumnMajorArray();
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

    /// <summary>How the minimum would move if every departure grew by 1.</summary>
    public double[] ResponseToUniformBias() => new NormalEquations { Matrix = Matrix, Vector = Uniform }.Solve().Coefficients;

    /// <summary>The mean of w (d − pᵀβ)² per degree of freedom at the minimum β, or NaN if there are too few departures to tell.</summary>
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
