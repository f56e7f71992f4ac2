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
        _filling.Keys.Add(key);
        _filling.Rows.Add(departure);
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
        ReadOnlySpan<Departure> rows = CollectionsMarshal.AsSpan(batch.Rows);
        for (int i = 0; i < rows.Length; i++)
        {
            table.AddKeyed(batch.Keys[i], rows[i], predictors.Slice(i * batch.Width, batch.Width));
        }

        batch.Keys.Clear();
        batch.Rows.Clear();
        batch.Predictors.Clear();
        return batch;
    }

    private sealed record Batch(int Width)
    {
        public List<int> Keys { get; } = [];

        public List<Departure> Rows { get; } = [];

        public List<double> Predictors { get; } = [];
    }
}
