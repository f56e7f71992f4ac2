using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BiasNotebooks.Correction;

/// <summary>Adds rows to a table a batch at a time, on another core, while the reader goes on to the next.</summary>
internal sealed class RowAppender(DepartureTable table)
{
    private const int RowsInABatch = 4096;
    private Batch _filling = new(table.PredictorColumns.Count);
    private Task<Batch>? _adding;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int key, in Departure departure, ReadOnlySpan<double> predictors)
    {
        _filling.Rows.Add((key, departure));
        _filling.Predictors.AddRange(predictors);
        if (_filling.Rows.Count == RowsInABatch)
        {
            HandOver();
        }
    }

    /// <summary>The table has all the rows only after this.</summary>
    public void Finish()
    {
        _adding?.GetAwaiter().GetResult();
        Emptied(_filling);
    }

    private void HandOver()
    {
        Batch full = _filling;
        _filling = _adding?.GetAwaiter().GetResult() ?? new(full.Width);
        _adding = Background.Start(() => Emptied(full));
    }

    private Batch Emptied(Batch batch)
    {
        ReadOnlySpan<double> predictors = CollectionsMarshal.AsSpan(batch.Predictors);
        foreach (ref var row in CollectionsMarshal.AsSpan(batch.Rows))
        {
            table.AddKeyed(row.Key, row.Departure, predictors[..batch.Width]);
            predictors = predictors[batch.Width..];
        }

        batch.Rows.Clear();
        batch.Predictors.Clear();
        return batch;
    }

    private sealed record Batch(int Width)
    {
        public List<(int Key, Departure Departure)> Rows { get; } = [];

        public List<double> Predictors { get; } = [];
    }
}
