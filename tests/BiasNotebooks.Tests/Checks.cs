namespace BiasNotebooks.Tests;

/// <summary>Assertions and random inputs that many tests share.</summary>
internal static class Checks
{
    public static void Close(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        double[] a = [.. expected], b = [.. actual];
        Assert.Equal(a.Length, b.Length);
        for (int i = 0; i < a.Length; i++)
        {
            Assert.True(Math.Abs(a[i] - b[i]) <= tolerance, $"Element {i} is {b[i]}, and {a[i]} was expected.");
        }
    }

    public static void Close(Matrix<double> expected, Matrix<double> actual, double tolerance)
    {
        Assert.Equal(expected.RowCount, actual.RowCount);
        Close(expected.ToColumnMajorArray(), actual.ToColumnMajorArray(), tolerance);
    }

    /// <summary>Asserts that bad input is refused with a message that has all the given words.</summary>
    public static void Refused(Func<object?> action, params string[] words)
    {
        string message = Assert.ThrowsAny<ArgumentException>(action).Message;
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
    }

    public static Matrix<double> RandomMatrix(Random random, int rows, int columns) => Matrix<double>.Build.Dense(rows, columns, random.NextNormals(rows * columns));

    public static Matrix<double> RandomCovariance(Random random, int size)
    {
        var root = RandomMatrix(random, size, size + 2);
        return size == 0 ? Zeros(0, 0) : (root.TransposeAndMultiply(root) / size) + (0.1 * Identity(size));
    }

    /// <summary>The textbook gain, with an explicit inverse that the library never forms.</summary>
    public static Matrix<double> KalmanGain(Matrix<double> b, Matrix<double> h, Matrix<double> r) => b * h.Transpose() * ((h * b * h.Transpose()) + r).Inverse();
}

/// <summary>The seeds of a property test.</summary>
public sealed class Seeds : TheoryData<int>
{
    public Seeds() => AddRange([.. Enumerable.Range(1, 12)]);
}

/// <summary>x ← M x: a model with nothing but a size and a step.</summary>
internal sealed class LinearModel(Matrix<double> propagator) : IModel
{
    public int Size => propagator.RowCount;

    public void Advance(Span<double> state, double time) => (propagator * Column(state.ToArray())).ToArray().CopyTo(state);
}
