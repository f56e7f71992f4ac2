using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BiasNotebooks.Core;

/// <summary>A sparse matrix that is built row by row. Its products work on spans and allocate nothing.</summary>
public sealed class SparseRows(int expectedRows = 0)
{
    private readonly List<int> _starts = new(expectedRows + 1) { 0 };
    private readonly List<int> _columns = new(expectedRows);
    private readonly List<double> _values = new(expectedRows);

    // Where entry k is alone in row k + this, as for stations or a constant predictor, a product is one plain loop.
    private int? _rowOfFirstEntry = 0;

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
        _rowOfFirstEntry = 0;
        for (int row = 0; row < Count; row++)
        {
            NoteShape(row);
        }
    }

    /// <summary>Finishes the row being built.</summary>
    public void EndRow()
    {
        _starts.Add(_columns.Count);
        NoteShape(Count - 1);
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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void MultiplyAdd(ReadOnlySpan<double> x, Span<double> y, int first, int end)
    {
        ReadOnlySpan<int> starts = CollectionsMarshal.AsSpan(_starts), columns = CollectionsMarshal.AsSpan(_columns);
        ReadOnlySpan<double> values = CollectionsMarshal.AsSpan(_values);
        if (_rowOfFirstEntry is int shift)
        {
            for (int k = starts[first], stop = starts[end]; k < stop; k++)
            {
                y[k + shift] += values[k] * x[columns[k]];
            }

            return;
        }

        for (int i = first; i < end; i++)
        {
            double sum = 0;
            for (int k = starts[i], stop = starts[i + 1]; k < stop; k++)
            {
                sum += values[k] * x[columns[k]];
            }

            y[i] += sum;
        }
    }

    /// <summary>Adds Aᵀ y to x, using the rows from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void TransposeMultiplyAdd(ReadOnlySpan<double> y, Span<double> x, int first, int end)
    {
        ReadOnlySpan<int> starts = CollectionsMarshal.AsSpan(_starts), columns = CollectionsMarshal.AsSpan(_columns);
        ReadOnlySpan<double> values = CollectionsMarshal.AsSpan(_values);
        if (_rowOfFirstEntry is int shift)
        {
            for (int k = starts[first], stop = starts[end]; k < stop;)
            {
                // A run of entries in one column is summed without going through memory.
                int column = columns[k];
                double sum = x[column];
                for (; k < stop && columns[k] == column; k++)
                {
                    sum += values[k] * y[k + shift];
                }

                x[column] = sum;
            }

            return;
        }

        for (int i = first; i < end; i++)
        {
            double weight = y[i];
            for (int k = starts[i], stop = starts[i + 1]; k < stop; k++)
            {
                x[columns[k]] += values[k] * weight;
            }
        }
    }

    /// <summary>Adds the diagonal of AᵀA.</summary>
    internal void AddSquaresOfColumns(Span<double> sums)
    {
        ReadOnlySpan<int> columns = CollectionsMarshal.AsSpan(_columns);
        ReadOnlySpan<double> values = CollectionsMarshal.AsSpan(_values);
        for (int k = 0; k < values.Length; k++)
        {
            sums[columns[k]] += values[k] * values[k];
        }
    }

    /// <summary>Adds A x to y.</summary>
    public void MultiplyAdd(ReadOnlySpan<double> x, Span<double> y) => MultiplyAdd(x, y, 0, Count);

    /// <summary>Adds Aᵀ y to x.</summary>
    public void TransposeMultiplyAdd(ReadOnlySpan<double> y, Span<double> x) => TransposeMultiplyAdd(y, x, 0, Count);

    private void NoteShape(int row)
    {
        int before = _starts[row], entries = _starts[row + 1] - before;
        if (entries > 0)
        {
            bool follows = before == 0 || _rowOfFirstEntry == row - before;
            _rowOfFirstEntry = entries == 1 && follows ? row - before : null;
        }
    }
}
