using System.Numerics.Tensors;

namespace BiasNotebooks.Ensemble;

/// <summary>An ensemble laid out for the analysis: for each variable, its mean and then its members' departures from it, side by side.</summary>
internal sealed class EnsembleRows(int count, int members, int threads = 1)
{
    private readonly double[] _anomalies = new double[checked(count * members)];

    public int Count => count;

    public int Members => members;

    public double[] Means { get; } = new double[count];

    /// <summary>The sum of each row's squared anomalies.</summary>
    public double[] Squares { get; } = new double[count];

    public Span<double> this[int row] => _anomalies.AsSpan(row * members, members);

    public double Variance(int row) => Squares[row] / (members - 1);

    /// <summary>Fills the rows from <paramref name="first"/> on, from one array for each member.</summary>
    public void Load(int first, double[][] values) => InBlocks(values[0].Length, (from, end) =>
    {
        for (int i = from; i < end; i++)
        {
            Span<double> row = this[first + i];
            for (int m = 0; m < row.Length; m++)
            {
                row[m] = values[m][i];
            }

            Centre(first + i);
        }
    });

    /// <summary>The reverse of <see cref="Load"/>.</summary>
    public void Store(int first, double[][] values) => InBlocks(values[0].Length, (from, end) =>
    {
        for (int i = from; i < end; i++)
        {
            Span<double> row = this[first + i];
            double mean = Means[first + i];
            for (int m = 0; m < row.Length; m++)
            {
                values[m][i] = mean + row[m];
            }
        }
    });

    /// <summary>Cuts some rows into a block for each thread, unless there is too little work to be worth waking one.</summary>
    public void InBlocks(int rows, Action<int, int> work)
    {
        int blocks = (int)Math.Clamp((long)rows * members / 20_000, 1, threads);
        Parallelism.For(blocks, blocks, block => work((int)((long)rows * block / blocks), (int)((long)rows * (block + 1) / blocks)));
    }

    /// <summary>Splits a row's values into their mean and anomalies. The values are taken to be relative to <paramref name="origin"/>.</summary>
    public void Centre(int row, double origin = 0)
    {
        double mean = Spans.Mean(this[row]);
        Means[row] = origin + mean;
        TensorPrimitives.Subtract(this[row], mean, this[row]);
        Squares[row] = Spans.Dot(this[row], this[row]);
    }

    /// <summary>Multiplies a row's variance by a factor, and leaves its mean.</summary>
    public void Inflate(int row, double varianceFactor)
    {
        TensorPrimitives.Multiply(this[row], Math.Sqrt(varianceFactor), this[row]);
        Squares[row] *= varianceFactor;
    }

    /// <summary>Mixes the members at random, keeping the mean and covariance: a product of reflections in planes that contain (1, …, 1).</summary>
    public void Rotate(Random random)
    {
        for (int reflection = 0; reflection < members; reflection++)
        {
            double[] normal = random.NextNormals(members);
            TensorPrimitives.Subtract(normal, Spans.Mean(normal), normal);
            double scale = -2 / Spans.Dot(normal, normal);
            for (int row = 0; row < count; row++)
            {
                Spans.AddScaled(this[row], scale * Spans.Dot(this[row], normal), normal);
            }
        }
    }
}
