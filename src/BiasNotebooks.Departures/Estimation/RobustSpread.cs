namespace BiasNotebooks.Correction;

/// <summary>The centre and the sd of some values, as estimates that a minority of wild ones cannot move.</summary>
/// <param name="Median">The centre.</param>
/// <param name="Sd">The standard deviation, which is infinite if the values are too few to tell.</param>
internal readonly record struct RobustSpread(double Median, double Sd)
{
    // What turns a Gaussian's median and mean absolute deviations into its sd.
    public const double FromMedianDeviation = 1.4826, FromMeanDeviation = 1.2533;

    /// <param name="values">The values, which are overwritten.</param>
    /// <param name="fitted">The number of coefficients that were fitted to them.</param>
    /// <param name="resolution">The size of their rounding errors.</param>
    public static RobustSpread Of(Span<double> values, int fitted, double resolution)
    {
        double median = Medians.Of(values);
        int freedom = values.Length - fitted - 2;
        if (freedom < 2)
        {
            return new(median, double.PositiveInfinity);
        }

        double sum = 0;
        foreach (ref double value in values)
        {
            value = Math.Abs(value - median);
            sum += value;
        }

        // Most values agree exactly if they are coarsely rounded.
        double sd = FromMedianDeviation * Medians.Of(values);
        if (sd <= resolution)
        {
            sd = FromMeanDeviation * (sum / values.Length);
        }

        // The deviations of a small sample are often small by chance.
        return new(median, Math.Max(sd, resolution) * values.Length / freedom);
    }

    /// <summary>How many sds a value lies from the centre.</summary>
    public double Distance(double value) => value == Median ? 0 : Math.Abs(value - Median) / Sd;
}
