namespace BiasNotebooks.Observations;

/// <summary>Recognises the differences that come of observations and a background in different units.</summary>
internal static class UnitSlip
{
    private const double Freezing = 273.15, OffsetMargin = 20, FactorMargin = 1.5;

    private static readonly (double Factor, string Example)[] Factors =
        [(100, "hPa and Pa, or cm and m"), (1000, "g/kg and kg/kg, or mm and m")];

    /// <summary>The likely cause in words, or null. Each argument is a typical value, and NaN if it is not known.</summary>
    /// <param name="departure">The departure.</param>
    /// <param name="departureSd">The scatter about it, which must be too small to explain it.</param>
    /// <param name="ratio">The size of the observation over that of the background.</param>
    public static string? Explain(double departure, double departureSd, double ratio)
    {
        foreach (var (factor, example) in Factors)
        {
            double excess = Math.Abs(Math.Log(Math.Abs(ratio))) - Math.Log(factor);

            // Water near freezing is about 2.7 °C and 276 K, which is a factor of 100 as well.
            if (Math.Abs(excess) < Math.Log(FactorMargin) && !IsOffset(departure, departureSd))
            {
                return FormattableString.Invariant($"a factor near {factor}, so the units probably differ, as with {example}");
            }
        }

        return IsOffset(departure, departureSd) ? "an offset near 273, so the units probably differ, as with Celsius and kelvin" : null;
    }

    private static bool IsOffset(double departure, double sd) =>
        Math.Abs(Math.Abs(departure) - Freezing) < OffsetMargin && !(sd > OffsetMargin);
}
