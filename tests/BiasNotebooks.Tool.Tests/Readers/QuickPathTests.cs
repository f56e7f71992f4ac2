using System.Globalization;
using BiasNotebooks.Data;

namespace BiasNotebooks.Tool.Tests.Readers;

/// <summary>The quick ways to read and write numbers and times, against .NET's own.</summary>
public sealed class QuickPathTests
{
    [Fact]
    public void NumbersAreWrittenWithTheDigitsThatDotNetWrites()
    {
        var random = new Random(1);
        IEnumerable<double> edges = Enumerable.Range(-20, 60).SelectMany(k => (double[])[Math.Pow(2, k), Math.Pow(10, k / 3)]);
        IEnumerable<double> drawn = Enumerable.Range(0, 200_000).Select(i => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-6, 12)))
            .Select((value, i) => i % 2 == 0 ? value : Math.Round(value, random.Next(12)));
        foreach (double value in edges.SelectMany(edge => (double[])[Math.BitDecrement(edge), edge, Math.BitIncrement(edge)]).Concat(drawn))
        {
            string text = ShortestDigits.Of(value, new char[32]).ToString();

            // Of two spellings that are equally short and equally near, either will do.
            Assert.Equal((value, value.ToString(CultureInfo.InvariantCulture).Length), (double.Parse(text, CultureInfo.InvariantCulture), text.Length));
            Assert.Equal(value, NumberText.Parse(text, '.'));
        }
    }

    [Fact]
    public void TimesAreReadAsDotNetReadsThem()
    {
        var random = new Random(1);
        for (int i = 0; i < 20_000; i++)
        {
            string text = $"{random.Next(1, 9999):D4}-{random.Next(14):D2}-{random.Next(33):D2}T{random.Next(24):D2}:{random.Next(62):D2}:{random.Next(60):D2}";
            DateTime? expected = DateTime.TryParseExact(text, "s", CultureInfo.InvariantCulture, default, out DateTime time) ? time : null;
            Assert.Equal(expected, TimeText.Parse(text + "Z", dayFirst: null));
        }
    }
}
