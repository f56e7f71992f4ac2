using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Ensemble;

/// <summary>
/// An ensemble laid out for the analysis. Each quantity has a row, which holds its mean and, side by side, each
/// member's anomaly: its departure from that mean.
/// </summary>
internal sealed class EnsembleRows(int count, int members, int threads = 1) : IResumable
{
    // Less work than this many values is not worth waking a thread for.
    private const int ValuesForAThread = 20_000;

    // The pool rounds up to a power of two, which would waste too much of a larger array.
    private const int MostPooled = 1 << 20;
    private ArraySegment<double> _anomalies = AlignedZeros(checked(count * members));

    public int Count => count;

    public int Members => members;

    public double[] Means { get; } = new double[count];

    public Span<double> this[int row] => _anomalies.AsSpan(row * members, members);

    /// <summary>The sum of a row's squared anomalies.</summary>
    public double Squares(int row) => Spans.Dot(this[row], this[row]);

    public double Variance(int row) => Squares(row) / (members - 1);

    /// <summary>A copy of the anomalies, with means of zero.</summary>
    public EnsembleRows CopyAnomalies()
    {
        var copy = new EnsembleRows(count, members);
        _anomalies.CopyTo(copy._anomalies);
        return copy;
    }

    /// <summary>Lets the next cycle have its memory, since new pages are slow. It is then empty.</summary>
    public void Release()
    {
        if (_anomalies is { Count: > 0, Array: { Length: <= MostPooled } room })
        {
            ArrayPool<double>.Shared.Return(room);
        }

        _anomalies = ArraySegment<double>.Empty;
    }

    public Matrix<double> ToMatrix() => Matrix<double>.Build.DenseOfRowMajor(count, members, _anomalies.ToArray());

    /// <summary>Gives one member its values, in the rows from <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetMember(int member, ReadOnlySpan<double> values, int first)
    {
        Span<double> all = _anomalies;
        for (int i = 0, at = (first * members) + member, stride = members; i < values.Length; i++, at += stride)
        {
            all[at] = values[i];
        }
    }

    /// <summary>Gives empty rows, from <paramref name="first"/> on, a matrix times each member of another ensemble.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetProducts(SparseRows matrix, EnsembleRows other, int first)
    {
        var term = new double[members];
        for (int row = first; row < count; row++)
        {
            ReadOnlySpan<int> columns = matrix.Columns(row);
            for (int k = 0; k < columns.Length; k++)
            {
                TensorPrimitives.Add(other[columns[k]], other.Means[columns[k]], term);
                Spans.Scale(term, matrix.Values(row)[k]);
                Spans.AddScaled(this[row], 1, term);
            }
        }
    }

    /// <summary>Fills the rows from <paramref name="first"/> on, from one array for each member.</summary>
    public void Load(int first, double[][] values) => InTiles(values[0].Length, (from, end) =>
    {
        for (int m = 0; m < values.Length; m++)
        {
            SetMember(m, values[m].AsSpan(from..end), first + from);
        }

        for (int row = first + from; row < first + end; row++)
        {
            Means[row] = 0;
            Centre(row);
        }
    });

    /// <summary>The reverse of <see cref="Load"/>.</summary>
    public void Store(int first, double[][] values) =>
        InTiles(values[0].Length, (from, end) => StoreTile(first, values, from, end));

    /// <summary>Cuts the rows into a block for each thread, and works on each.</summary>
    public void InBlocks(int rows, Action<int, int> work)
    {
        int blocks = (int)Math.Clamp((long)rows * members / ValuesForAThread, 1, threads);
        int StartOf(int block) => (int)((long)rows * block / blocks);
        Parallelism.For(blocks, blocks, block => work(StartOf(block), StartOf(block + 1)));
    }

    /// <summary>Works on each row in those blocks, so that a row stays in one core's cache.</summary>
    public void ForEach(int rows, Action<int> work) => InBlocks(rows, (first, end) =>
    {
        for (int row = first; row < end; row++)
        {
            work(row);
        }
    });

    /// <summary>Makes a row's anomalies sum to zero, by moving their mean into the row's. No member changes.</summary>
    public void Centre(int row)
    {
        double shift = Spans.Mean(this[row]);
        Means[row] += shift;
        TensorPrimitives.Subtract(this[row], shift, this[row]);
    }

    /// <summary>Writes the product z · y of each of some rows z.</summary>
    public void Dots(ReadOnlySpan<(int Row, double Taper)> rows, ReadOnlySpan<double> y, Span<double> products)
    {
        int n = 0;
        for (; n + 4 <= rows.Length; n += 4)
        {
            var (a, b, c, d) = (rows[n].Row, rows[n + 1].Row, rows[n + 2].Row, rows[n + 3].Row);
            Spans.FourDots(y, this[a], this[b], this[c], this[d], products[n..]);
        }

        for (; n < rows.Length; n++)
        {
            products[n] = Spans.Dot(y, this[rows[n].Row]);
        }
    }

    /// <summary>Multiplies a row's variance by a factor, and leaves its mean.</summary>
    public void Inflate(int row, double varianceFactor) => Spans.Scale(this[row], Math.Sqrt(varianceFactor));

    /// <summary>
    /// Mixes the members at random, by reflections in planes that contain (1, …, 1). Means and covariances stay.
    /// </summary>
    public void Rotate(Random random)
    {
        for (int reflection = 0; reflection < members; reflection++)
        {
            Pulse.Beat();
            double[] normal = random.NextNormals(members);
            TensorPrimitives.Subtract(normal, Spans.Mean(normal), normal);
            double scale = -2 / Spans.Dot(normal, normal);
            for (int row = 0; row < count; row++)
            {
                Spans.AddScaled(this[row], scale * Spans.Dot(this[row], normal), normal);
            }
        }
    }

    public void Exchange(Snapshot snapshot)
    {
        snapshot.Carry(Means);
        snapshot.Carry(_anomalies.AsSpan());
    }

    /// <summary>
    /// Zeros that start on a cache line, so that no vector straddles two. Only speed is lost if they are moved, and the
    /// collector leaves large arrays where they are.
    /// </summary>
    private static unsafe ArraySegment<double> AlignedZeros(int length)
    {
        const int Line = 64;
        int needed = checked(length + (Line / sizeof(double)));
        double[] room = needed <= MostPooled
            ? ArrayPool<double>.Shared.Rent(needed)
            : GC.AllocateUninitializedArray<double>(needed);
        fixed (double* first = room)
        {
            var zeros = new ArraySegment<double>(room, (int)(-(nint)first & (Line - 1)) / sizeof(double), length);
            zeros.AsSpan().Clear();
            return zeros;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StoreTile(int first, double[][] values, int from, int end)
    {
        ReadOnlySpan<double> means = Means.AsSpan(first + from, end - from);
        for (int m = 0; m < values.Length; m++)
        {
            Span<double> member = values[m].AsSpan(from, means.Length);
            ReadOnlySpan<double> column = _anomalies.AsSpan(((first + from) * members) + m);
            for (int i = 0, stride = members; i < means.Length; i++)
            {
                member[i] = means[i] + column[i * stride];
            }
        }
    }

    /// <summary>
    /// Works on a few rows at a time, which stay in the processor's cache while every member visits them.
    /// </summary>
    private void InTiles(int rows, Action<int, int> work) => InBlocks(rows, (first, end) =>
    {
        const int TileRows = 192;
        for (int from = first; from < end; from += TileRows)
        {
            work(from, Math.Min(from + TileRows, end));
        }
    });
}
