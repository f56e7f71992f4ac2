using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BiasNotebooks.Correction;

/// <summary>
/// A list that grows by chunks, so that it never holds two copies of itself. A chunk with few distinct values holds
/// each once, with a short code for each row. So a column that a file lacks costs nothing, and a sounder's times,
/// places and channels cost two bytes a row. Numbers that came in single precision are kept in it.
/// </summary>
/// <typeparam name="T">A type of four or eight bytes.</typeparam>
internal sealed class Column<T>
    where T : unmanaged
{
    private const int Shift = 14, Size = 1 << Shift, MostDistinct = Size / 8;
    private Chunk[] _chunks = new Chunk[1];
    private T[] _last = new T[16];
    private Task<Chunk?>? _packing;

    public Column() => _chunks[0] = new(_last);

    public int Count { get; private set; }

    public T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref Chunk chunk = ref _chunks[index >> Shift];
            if (typeof(T) == typeof(double) && chunk.Singles is { } singles)
            {
                return Unsafe.BitCast<double, T>(singles[index & (Size - 1)]);
            }

            var (values, codes) = (chunk.Values, chunk.Codes);
            return values[codes is null ? index & (values.Length - 1) : codes[index & (Size - 1)]];
        }
    }

    /// <summary>Copies out the values of some rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(ReadOnlySpan<int> rows, Span<T> values)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = this[rows[i]];
        }
    }

    public bool Any(Predicate<T> condition) =>
        _chunks.Take(Count >> Shift).Any(chunk => chunk.Any(condition))
        || Array.FindIndex(_last, 0, Count & (Size - 1), condition) >= 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T value)
    {
        int position = Count++ & (Size - 1);
        _last[position] = value;
        if (position == _last.Length - 1)
        {
            MakeRoom();
        }
    }

    private static ulong Bits(T value) =>
        Unsafe.SizeOf<T>() == 4 ? Unsafe.BitCast<T, uint>(value) : Unsafe.BitCast<T, ulong>(value);

    /// <returns>The values by codes, or null if too many differ.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Chunk? Coded(ReadOnlySpan<T> values)
    {
        if (MemoryMarshal.AsBytes(values[1..]).SequenceEqual(MemoryMarshal.AsBytes(values[..^1])))
        {
            return new Chunk([values[0]]);
        }

        // A hash table of the rows, counted from 1, in which each value first stands.
        Span<ushort> firstRows = stackalloc ushort[Size], codes = stackalloc ushort[Size];
        List<T> distinct = [];
        for (int row = 0; row < Size && distinct.Count <= MostDistinct; row++)
        {
            ulong bits = Bits(values[row]);
            if (row > 0 && bits == Bits(values[row - 1]))
            {
                codes[row] = codes[row - 1];
                continue;
            }

            int slot = (int)((bits * 0x9E3779B97F4A7C15) >> (64 - Shift));
            while (firstRows[slot] > 0 && Bits(values[firstRows[slot] - 1]) != bits)
            {
                slot = (slot + 1) & (Size - 1);
            }

            if (firstRows[slot] == 0)
            {
                firstRows[slot] = (ushort)(row + 1);
                codes[row] = (ushort)distinct.Count;
                distinct.Add(values[row]);
            }

            codes[row] = codes[firstRows[slot] - 1];
        }

        if (distinct.Count > MostDistinct)
        {
            return null;
        }

        var coded = new Chunk([.. distinct], Lasting<ushort>());
        codes.CopyTo(coded.Codes);
        return coded;
    }

    /// <returns>The values in single precision, or null if that would change any.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Chunk? Narrowed(T[] values)
    {
        Span<float> singles = stackalloc float[Size];
        if (values is not double[] numbers || !Spans.TryNarrow(numbers, singles))
        {
            return null;
        }

        var narrowed = new Chunk([], Singles: Lasting<float>());
        singles.CopyTo(narrowed.Singles);
        return narrowed;
    }

    /// <summary>Room for a chunk, where the collector will not copy it about.</summary>
    private static TValue[] Lasting<TValue>() => GC.AllocateUninitializedArray<TValue>(Size, pinned: true);

    private void MakeRoom()
    {
        if (_last.Length < Size)
        {
            Array.Resize(ref _last, 2 * _last.Length);
            _chunks[0] = new(_last);
            return;
        }

        int next = Count >> Shift;
        T[] full = _last;
        _last = TakePacked(next - 2) ?? Lasting<T>();
        _packing = Background.Start(() => Coded(full) ?? Narrowed(full));
        Array.Resize(ref _chunks, next < _chunks.Length ? _chunks.Length : 2 * next);
        _chunks[next] = new(_last);
    }

    /// <summary>Another core packs a chunk while the next is filled. This puts it in its place.</summary>
    /// <returns>The array that it no longer needs, if it could be packed.</returns>
    private T[]? TakePacked(int number)
    {
        if (_packing?.GetAwaiter().GetResult() is not { } packed)
        {
            return null;
        }

        T[] spare = _chunks[number].Values;
        _chunks[number] = packed;
        return spare;
    }

    /// <summary>Without codes, the number of values is a power of two.</summary>
    private readonly record struct Chunk(T[] Values, ushort[]? Codes = null, float[]? Singles = null)
    {
        public bool Any(Predicate<T> condition) =>
            Array.Exists(Values, condition)
            || Array.Exists(Singles ?? [], single => condition(Unsafe.BitCast<double, T>(single)));
    }
}
