using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Data;

/// <summary>The names of an ensemble file's columns and rows, each empty if it has none.</summary>
internal sealed record EnsembleLabels(IReadOnlyList<string> Header, IReadOnlyList<string> Rows);

/// <summary>Reads the matrices and the per-variable tables of an analysis, and checks that their sizes agree.</summary>
internal static class EnsembleInputs
{
    /// <summary>The limit on members × (variables + biases + observations), which is that of the filter.</summary>
    public const long MostValues = 100_000_000;

    public static (double[][] Members, EnsembleLabels Labels) ReadMembers(string path, TextFormat? format)
    {
        Matrix<double> matrix = MatrixReader.Read(path, format, out IReadOnlyList<string> names);
        return matrix.RowCount < 2
            ? throw new InputException($"{path}: an ensemble needs at least 2 members, one in each row, but this has {matrix.RowCount}.")
            : (matrix.ToRowArrays(), LabelsOf(path, format ?? new(), names));
    }

    public static double[][] ReadEquivalents(string path, TextFormat? format, int members, int observations)
    {
        Matrix<double> matrix = MatrixReader.Read(path, format);
        return (matrix.RowCount, matrix.ColumnCount) == (members, observations) ? matrix.ToRowArrays() : throw new InputException(
            $"{path}: it has {matrix.RowCount} rows and {matrix.ColumnCount} columns, but needs a row for each of {members} members "
            + $"and a column for each of {observations} observations, skipped ones included.");
    }

    /// <summary>Each variable's inflation, which without a file is none.</summary>
    public static (double[] Means, double[] Sds) ReadInflation(string? path, TextFormat? format, int size)
    {
        if (path is null)
        {
            return ([.. Enumerable.Repeat(1.0, size)], new double[size]);
        }

        using var table = TableReader.Open(path, format);
        AnalysisFolder.CheckVersionOf(path);
        bool before = table.Find("mean_before", "sd_before") >= 0;
        int mean = before ? table.Require("mean_before") : table.Require("mean_before", "mean_after"), sd = table.Require(before ? "sd_before" : "sd_after");
        (double Mean, double Sd)[] rows = RowPerVariable(table, size, () => (
            table.Number(mean) is > 0 and var lambda ? lambda : throw table.Error($"the inflation must be positive, but is {InputFile.Quote(table.Text(mean))}", mean),
            table.Number(sd) is >= 0 and var spread ? spread : throw table.Error($"the sd must be 0 or more, but is {InputFile.Quote(table.Text(sd))}", sd)));
        return ([.. rows.Select(row => row.Mean)], [.. rows.Select(row => row.Sd)]);
    }

    public static T[] RowPerVariable<T>(TableReader table, int size, Func<T> readRow)
    {
        var rows = new T[size];
        int count = 0;
        for (; table.Read(); count++)
        {
            rows[count < size ? count : throw table.Error($"there are more rows than the ensemble's {size} variables")] = readRow();
        }

        return count == size ? rows : throw new InputException($"{table.Path}: it has {count} rows, but needs one for each of the ensemble's {size} variables.");
    }

    /// <summary>Keeps the row names that pandas and R write: without them, a model that reads the posterior would lose its first variable.</summary>
    private static EnsembleLabels LabelsOf(string path, TextFormat format, IReadOnlyList<string> names)
    {
        TextSample sample = TextSample.Take(path, format);
        MatrixLayout layout = MatrixLayout.Find(path, sample, format);
        if (!layout.HasRowNames)
        {
            return new(names, []);
        }

        List<string> rowNames = [];
        string corner = "";
        using var rows = new RowReader(path, sample.Separator);
        while (rows.Read())
        {
            if (rows.Line >= layout.FirstLine && !rows.IsComment)
            {
                rowNames.Add(rows[0].ToString());
            }
            else if (names.Count > 0 && rows.Count > names.Count && rows[1].SequenceEqual(names[0]))
            {
                corner = rows[0].ToString();
            }
        }

        return new(names.Count > 0 ? [corner, .. names] : [], rowNames);
    }
}
