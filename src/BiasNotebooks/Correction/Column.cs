using System.Runtime.InteropServices;

namespace BiasNotebooks.Correction;

/// <summary>
/// A list that grows by chunks, so that it never holds two copies of itself. A chunk of equal values is held as one,
/// so a column that a file lacks costs nothing.
/// </summary>
internal sealed class Column<T>
    where T : unmanaged
{
    private const int Shift = 14, Size = 1 << Shift;
    private readonly List<T[]> _chunks = [new T[16]];

    public int Count { get; private set; }

    /// <remarks>Every chunk's length is a power of two.</remarks>
    public T this[int index] => _chunks[index >> Shift] is var chunk ? chunk[index & (chunk.Length - 1)] : default;

    public bool Any(Predicate<T> condition) =>
        _chunks.Index().Any(chunk => Array.FindIndex(chunk.Item, 0, Math.Min(chunk.Item.Length, Count - (chunk.Index << Shift)), condition) >= 0);

    public void Add(T value)
    {
        T[] last = _chunks[^1];
        int position = Count & (Size - 1);
        if (position == last.Length)
        {
            Array.Resize(ref last, 2 * position);
            _chunks[^1] = last;
        }

        last[position] = value;
        Count++;
        if (position == Size - 1)
        {
            bool isConstant = MemoryMarshal.AsBytes(last.AsSpan(1)).SequenceEqual(MemoryMarshal.AsBytes(last.AsSpan(..^1)));
            _chunks[^1] = isConstant ? [value] : last;
            _chunks.Add(isConstant ? last : new T[Size]);
        }
    }
}
