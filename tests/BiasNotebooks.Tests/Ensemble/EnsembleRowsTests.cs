namespace BiasNotebooks.Tests.Ensemble;

[Trait("Kind", "Vectorised")]
public class EnsembleRowsTests
{
    // Threads cut the rows in other places, so a row's product must not depend on its company.
    [Fact]
    public void ARowsProductIsTheSameAloneAndAmongOthers()
    {
        var random = new Random(1);
        (int Row, double Taper)[] near = [(5, 1), (0, 1), (3, 1), (6, 1), (1, 1), (2, 1)];
        for (int members = 2; members <= 40; members++)
        {
            var rows = new EnsembleRows(7, members);
            rows.Load(0, [.. Enumerable.Range(0, members).Select(_ => random.NextNormals(7))]);
            double[] y = random.NextNormals(members), products = new double[near.Length];

            rows.Dots(near, y, products);

            Assert.Equal(near.Select(each => Spans.Dot(y, rows[each.Row])), products);
            Close(near.Select(each => rows.ToMatrix().Row(each.Row) * Vector<double>.Build.Dense(y)), products, 1e-12);
        }
    }

    [Fact]
    public void RowsInMemoryThatOthersHaveUsedStartAsZeros()
    {
        var used = new EnsembleRows(5, 6);
        used.SetMember(2, [1, 2, 3, 4, 5], first: 0);
        used.Release();
        used.Release();

        EnsembleRows one = new(5, 6), other = new(5, 6);
        other.SetMember(0, [1, 2, 3, 4, 5], first: 0);

        Assert.Equal(0, one.ToMatrix().FrobeniusNorm());
    }
}
