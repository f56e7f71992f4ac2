using BiasNotebooks.Correction;

namespace BiasNotebooks.Tests.Correction;

public class MedianTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(int.MaxValue)]
    public void AMedianIsTheMiddleOfTheSortedValues(int distinct)
    {
        var random = new Random(1);
        foreach (int count in Enumerable.Range(1, 60).Append(20_000).Append(20_001))
        {
            double[] values = [.. Enumerable.Range(0, count).Select(_ => random.Next(distinct) - 1.0)];
            double[] sorted = [.. values.Order()];
            double expected = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;

            Assert.Equal(expected, Medians.Of(values));
            Assert.Equal(sorted, values.Order());
            Assert.Equal(expected, Medians.Of(sorted));
        }
    }

    [Fact]
    public void ValuesThatAreNotFiniteDoNotStopIt()
    {
        const double Infinite = double.PositiveInfinity;
        Assert.Equal(Infinite, Medians.Of([Infinite, 1, Infinite]));
        Assert.Equal(2, Medians.Of([Infinite, 1, Infinite, 2, -Infinite]));
        Assert.Equal(double.NaN, Medians.Of([double.NaN, double.NaN, double.NaN]));
        Assert.Equal(double.NaN, Medians.Of([]));
    }
}
