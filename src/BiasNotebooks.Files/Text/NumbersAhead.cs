using System.Collections.Concurrent;

namespace BiasNotebooks.Files;

/// <summary>
/// Goes through a long table on another core, ahead of its reader, and parses the plain numbers. That is half of the
/// time of reading. It passes no judgement: where a cell is anything else, the reader gets NaN and looks for itself.
/// </summary>
internal sealed class NumbersAhead : IDisposable
{
    private const int ValuesInABatch = 1 << 13;
    private readonly BlockingCollection<double[]> _batches = new(boundedCapacity: 8);
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _parsing;
    private readonly bool[] _isWanted;
    private double[] _batch = [];
    private int _start;

    /// <param name="rows">The reader that it is to be ahead of.</param>
    /// <param name="width">The number of columns.</param>
    public NumbersAhead(RowReader rows, int width)
    {
        _isWanted = new bool[width];
        _parsing = Task.Factory.StartNew(
            () => Parse(rows),
            default,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
    }

    /// <summary>A cell's number. A column is parsed from soon after it is first asked for.</summary>
    public double this[int column]
    {
        get
        {
            if (!_isWanted[column])
            {
                _isWanted[column] = true;
            }

            return _start < _batch.Length ? _batch[_start + column] : double.NaN;
        }
    }

    /// <summary>Follows the reader to its next row.</summary>
    public void MoveNext()
    {
        _start += _isWanted.Length;
        if (_start >= _batch.Length)
        {
            _batch = _batches.TryTake(out double[]? next, Timeout.Infinite) ? next : [];
            _start = 0;
        }
    }

    public void Dispose()
    {
        _stop.Cancel();
        _parsing.Wait();
        _batches.Dispose();
        _stop.Dispose();
    }

    /// <remarks>What it uses in every row is its own, and made here, so that no cache line goes back and forth.</remarks>
    private void Parse(RowReader followed)
    {
        try
        {
            using RowReader rows = followed.Again();
            while (NextBatch(rows, [.. _isWanted]) is { Length: > 0 } batch)
            {
                _batches.Add(batch, _stop.Token);
            }
        }
        catch (Exception problem) when (problem is InputException or IOException or OperationCanceledException)
        {
            // The reader meets the same fault, and reports it in its turn.
        }
        finally
        {
            _batches.CompleteAdding();
        }
    }

    private static double[] NextBatch(RowReader rows, bool[] isWanted)
    {
        var batch = new double[Math.Max(1, ValuesInABatch / isWanted.Length) * isWanted.Length];
        int count = 0;
        while (count < batch.Length && rows.Read())
        {
            for (int column = 0; column < isWanted.Length; column++)
            {
                double value = 0;
                bool isPlain = isWanted[column] && NumberText.IsPlain(rows[column], '.', out value);
                batch[count++] = isPlain ? value : double.NaN;
            }
        }

        return count < batch.Length ? batch[..count] : batch;
    }
}
