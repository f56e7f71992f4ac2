namespace BiasNotebooks.Tests.Observations;

public class SparseRowsTests
{
    [Theory]
    [InlineData(1, 1, 1, 1, 1)]
    [InlineData(0, 0, 1, 1, 0)]
    [InlineData(1, 0, 1, 1, 0)]
    [InlineData(2, 1, 1, 1, 1)]
    [InlineData(0, 1, 1, 3, 1)]
    [InlineData(0, 0, 0, 0, 0)]
    public void ProductsOfAnyRowsEqualTheDenseOnesHoweverManyEntriesEachHas(params int[] entries)
    {
        var random = new Random(1);
        var sparse = new SparseRows();
        Matrix<double> dense = Matrix<double>.Build.Dense(5, 2);
        foreach (var (row, count) in entries.Index())
        {
            foreach (double value in random.NextNormals(count))
            {
                int column = random.Next(2);
                sparse.Add(column, value);
                dense[row, column] += value;
            }

            sparse.EndRow();
        }

        double[] x = random.NextNormals(2), y = random.NextNormals(5);
        foreach (var (first, end) in from one in Enumerable.Range(0, 6) from other in Enumerable.Range(one, 6 - one) select (one, other))
        {
            Matrix<double> part = dense.MapIndexed((row, _, value) => row >= first && row < end ? value : 0);
            double[] product = [.. y], transposed = [.. x];

            sparse.MultiplyAdd(x, product, first, end);
            sparse.TransposeMultiplyAdd(y, transposed, first, end);

            Close(CreateVector.Dense(y) + (part * CreateVector.Dense(x)), product, 1e-14);
            Close(CreateVector.Dense(x) + (CreateVector.Dense(y) * part), transposed, 1e-14);
        }
    }
}
