using BiasNotebooks.Diagnostics;

namespace BiasNotebooks.Correction;

/// <summary>The mean departure of one group over an interval of some variable, with its standard error.</summary>
/// <param name="Centre">The variable's mean in the interval.</param>
/// <param name="Before">The mean departure before correction.</param>
/// <param name="After">The mean departure after correction.</param>
public readonly record struct DepartureBin(double Centre, Estimate Before, Estimate After)
{
    /// <summary>The bins of equal width that hold any of the given rows.</summary>
    internal static DepartureBin[] Of(CorrectionResult result, IEnumerable<int> rows, Func<int, double> variable, int bins)
    {
        int[] known = [.. rows.Where(i => !double.IsNaN(result.Corrections[i]) && double.IsFinite(variable(i)))];
        double low = known.Select(variable).DefaultIfEmpty().Min(), width = (known.Select(variable).DefaultIfEmpty().Max() - low) / bins;
        return [.. known.GroupBy(i => width > 0 ? Math.Min(bins - 1, (int)((variable(i) - low) / width)) : 0).OrderBy(bin => bin.Key).Select(bin => new DepartureBin(
            bin.Average(variable),
            Estimate.MeanOf(bin.Select(i => result.Departures.Row(i).Value)),
            Estimate.MeanOf(bin.Select(i => result.Departures.Row(i).Value - result.Corrections[i]))))];
    }
}
