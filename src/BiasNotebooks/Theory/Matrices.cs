using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Theory;

/// <summary>Short ways to write the matrices and vectors of the theory.</summary>
public static class Matrices
{
    /// <summary>The identity matrix.</summary>
    public static Matrix<double> Identity(int size) => Matrix<double>.Build.DenseIdentity(size);

    /// <summary>A matrix of zeros.</summary>
    public static Matrix<double> Zeros(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns);

    /// <summary>A matrix of ones. One column of them is C_β for a constant predictor.</summary>
    public static Matrix<double> Ones(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns, 1);

    /// <summary>The operator H that picks the given variables out of a state of <paramref name="size"/> variables.</summary>
    public static Matrix<double> Selection(int size, IEnumerable<int> indices)
    {
        int[] picked = [.. indices.Select(i => i >= 0 && i < size ? i : throw Require.Error($"indices has {i}, but the variables are 0 to {size - 1}."))];
        return Matrix<double>.Build.Dense(picked.Length, size, (row, column) => picked[row] == column ? 1 : 0);
    }

    /// <summary>The block matrix with rows (a b) and (c d).</summary>
    public static Matrix<double> Blocks(Matrix<double> a, Matrix<double> b, Matrix<double> c, Matrix<double> d)
    {
        Require.Length(b.RowCount, a.RowCount, "A column of b", "a");
        Require.Length(c.ColumnCount, a.ColumnCount, "A row of c", "a");
        Require.Length(d.RowCount, c.RowCount, "A column of d", "c");
        Require.Length(d.ColumnCount, b.ColumnCount, "A row of d", "b");
        int m = a.RowCount, n = a.ColumnCount;
        return Matrix<double>.Build.Dense(m + d.RowCount, n + d.ColumnCount, (i, j) =>
            i < m ? (j < n ? a.At(i, j) : b.At(i, j - n)) : (j < n ? c.At(i - m, j) : d.At(i - m, j - n)));
    }

    /// <summary>The block-diagonal matrix of two blocks.</summary>
    public static Matrix<double> BlockDiagonal(Matrix<double> a, Matrix<double> d) =>
        Blocks(a, Zeros(a.RowCount, d.ColumnCount), Zeros(d.RowCount, a.ColumnCount), d);

    /// <summary>A column vector of the given values.</summary>
    public static Vector<double> Column(params IEnumerable<double> values) => Vector<double>.Build.DenseOfEnumerable(values);

    /// <summary>A S⁻¹ for a symmetric positive definite S, by factorising S and solving.</summary>
    public static Matrix<double> RightDivide(this Matrix<double> a, Matrix<double> s)
    {
        Require.Length(s.RowCount, a.ColumnCount, nameof(s), nameof(a));
        try
        {
            return a.RowCount == 0 || a.ColumnCount == 0 ? a.Clone() : s.Cholesky().Solve(a.Transpose()).Transpose();
        }
        catch (ArgumentException) when (s.RowCount == s.ColumnCount)
        {
            throw new ArgumentException("The divisor, which in a gain is H B Hᵀ + R, is not positive definite to rounding. Is R negligible beside a background variance?");
        }
    }
}
