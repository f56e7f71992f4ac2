using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Data;

/// <summary>Reads a matrix or vector from a text file, as a spreadsheet, NumPy, pandas, R or Fortran saves it.</summary>
public static class MatrixReader
{
    /// <summary>The most values that a file may hold.</summary>
    internal const int MaxValues = 50_000_000;

    /// <summary>Reads a matrix, one row a line. A title, a header and row names are passed over.</summary>
    /// <exception cref="InputException">The file is unreadable, ambiguous, ragged or too large, or lacks a value.</exception>
    public static Matrix<double> Read(string path, TextFormat? format = null) => Read(path, format, out _);

    /// <summary>Reads a vector that is written as one row or one column.</summary>
    /// <exception cref="InputException">The file is no readable matrix, or has several rows and several columns.</exception>
    public static Vector<double> ReadVector(string path, TextFormat? format = null)
    {
        Matrix<double> matrix = Read(path, format);
        return matrix.ColumnCount == 1 ? matrix.Column(0) : matrix.RowCount == 1 ? matrix.Row(0) : throw new InputException(
            $"{path}: one row or one column is needed, and this has {matrix.RowCount} rows of {matrix.ColumnCount}."
            + (matrix.ColumnCount == 2 ? " If its commas are decimal marks, add --decimal-comma." : ""));
    }

    /// <summary>Reads a matrix and the names of its columns, which are empty if it has no header.</summary>
    internal static Matrix<double> Read(string path, TextFormat? format, out IReadOnlyList<string> names)
    {
        format ??= new TextFormat();
        TextSample sample = TextSample.Take(path, format);
        MatrixLayout layout = MatrixLayout.Find(path, sample, format);
        names = layout.Names;

        using var rows = new RowReader(path, sample.Separator);
        InputException Error(string cause, int column) => InputFile.Error(path, rows.Line, cause, (column + 1).ToString(CultureInfo.InvariantCulture));
        var numbers = new NumberReader(rows, layout.FirstLine, format, Error);
        var values = new List<double[]>();
        int first = layout.HasRowNames ? 1 : 0, width = layout.Width;
        while (rows.Read())
        {
            if (rows.Line < layout.FirstLine || rows.IsComment)
            {
                continue;
            }

            if (rows.Width != width)
            {
                throw Error($"the row ends after column {rows.Width}, and the matrix after column {width}" + (rows.Width > width ? ""
                    : rows.Unterminated ? ". The file seems to be cut short" : ". A value is missing"), Math.Min(rows.Width, width));
            }

            if ((values.Count + 1L) * (width - first) > MaxValues)
            {
                throw InputFile.Error(path, rows.Line, $"the matrix has more than the limit of {MaxValues} values");
            }

            var row = new double[width - first];
            for (int i = first; i < width; i++)
            {
                row[i - first] = numbers.Read(i) is var value && !double.IsNaN(value) ? value
                    : throw Error($"the value is missing ({InputFile.Quote(rows[i])}), and a matrix needs them all", i);
            }

            values.Add(row);
        }

        return Matrix<double>.Build.DenseOfRowArrays(values);
    }
}
