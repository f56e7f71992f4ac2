using System.Runtime.InteropServices;

namespace BiasNotebooks.Core;

/// <summary>A sparse matrix that is built row by row. Its products work on spans and allocate nothing.</summary>
public sealed class SparseRows(int expectedRows = 0)
{
    private readonly List<int> _starts = new(expectedRows + 1) { 0 };

    // Most rows have one entry, so a product is one loop over the entries, each of which knows its row.
    private readonly List<int> _rows = new(expectedRows), _columns = new(expectedRows);
    private readonly List<double> _values = new(expectedRows);

    internal int Count => _starts.Count - 1;

    /// <summary>Adds an entry to the row being built. A zero is no entry.</summary>
    public void Add(int column, double value)
    {
        if (value != 0)
        {
            _columns.Add(column);
            _values.Add(value);
        }
    }

    internal void Exchange(Snapshot snapshot)
    {
        snapshot.Carry(_starts);
        snapshot.Carry(_columns);
        snapshot.Carry(_values);
        _rows.Clear();
        _rows.AddRange(Enumerable.Range(0, Count).SelectMany(row => Enumerable.Repeat(row, Columns(row).Length)));
    }

    /// <summary>Finishes the row being built.</summary>
    public void EndRow()
    {
        while (_rows.Count < _columns.Count)
        {
            _rows.Add(Count);
        }

        _starts.Add(_columns.Count);
    }

    internal void AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        _columns.AddRange(columns);
        _values.AddRange(values);
        EndRow();
    }

    internal ReadOnlySpan<int> Columns(int row) => CollectionsMarshal.AsSpan(_columns)[_starts[row].._starts[row + 1]];

    internal ReadOnlySpan<double> Values(int row) => CollectionsMarshal.AsSpan(_values)[_starts[row].._starts[row + 1]];

    /// <summary>Adds (A x)[i] to y[i], for the rows from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    internal void MultiplyAdd(ReadOnlySpan<double> x, Span<double> y, int first, int end)
    {
        Range entries = _starts[first].._starts[end];
        ReadOnlySpan<int> rows = CollectionsMarshal.AsSpan(_rows)[entries], columns = CollectionsMarshal.AsSpan(_columns)[entries];
        ReadOnlySpan<double> values = CollectionsMarshal.AsSpan(_values)[entries];
        double sum = 0;
        for (int k = 0; k < rows.Length; k++)
        {
            sum += values[k] * x[columns[k]];
            if (k + 1 == rows.Length || rows[k + 1] != rows[k])
            {
                y[rows[k]] += sum;
                sum = 0;
            }
        }
    }

    /// <summary>Adds Aᵀ y to x, using the rows from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    internal void TransposeMultiplyAdd(ReadOnlySpan<double> y, Span<double> x, int first, int end)
    {
        Range entries = _starts[first].._starts[end];
        ReadOnlySpan<int> rows = CollectionsMarshal.AsSpan(_rows)[entries], columns = CollectionsMarshal.AsSpan(_columns)[entries];
        ReadOnlySpan<double> values = CollectionsMarshal.AsSpan(_values)[entries];
        for (int k = 0; k < rows.Length; k++)
        {
            // A run of entries in one column, as of a constant predictor, is summed without going through memory.
            int column = columns[k];
            double sum = x[column] + (values[k] * y[rows[k]]);
            for (; k + 1 < rows.Length && columns[k + 1] == column; k++)
            {
                sum += values[k + 1] * y[rows[k + 1]];
            }

            x[column] = sum;
        }
    }

    /// <summary>Adds the diagonal of AᵀA.</summary>
    internal void AddSquaresOfColumns(Span<double> sums)
    {
        for (int k = 0; k < _values.Count; k++)
        {
            sums[_columns[k]] += _values[k] * _values[k];
        }
    }

    /// <summary>Adds A x to y.</summary>
    public void MultiplyAdd(ReadOnlySpan<double> x, Span<double> y) => MultiplyAdd(x, y, 0, Count);

    /// <summary>Adds Aᵀ y to x.</summary>
    public void TransposeMultiplyAdd(ReadOnlySpan<double> y, Span<double> x) => TransposeMultiplyAdd(y, x, 0, Count);
}
