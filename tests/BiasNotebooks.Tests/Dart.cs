using System.Globalization;

namespace BiasNotebooks.Tests;

/// <summary>The numbers that DART computed, from tests/data/dart.</summary>
internal static class Dart
{
    public static double[][] Rows(string file) =>
        [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "data", "dart", file)).Skip(1)
            .Select(line => line.Split(',').Select(field => double.Parse(field, CultureInfo.InvariantCulture)).ToArray())];

    public static double[] Column(string file, int index) => [.. Rows(file).Select(row => row[index])];
}
