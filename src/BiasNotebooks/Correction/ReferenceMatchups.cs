using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Correction;

/// <summary>Departures from reference observations, such as a satellite's from buoys, where there is no model.</summary>
public static class ReferenceMatchups
{
    /// <summary>
    /// Each observation less the mean of the reference observations near it. Those with none are counted as skipped.
    /// Only the tables' <see cref="Departure.Observation"/> is read, and not their departures.
    /// </summary>
    /// <param name="observations">The observations whose bias is sought.</param>
    /// <param name="reference">Observations of the same quantity that are taken to be unbiased.</param>
    /// <param name="limits">What counts as near. If neither table has locations, only time does.</param>
    /// <param name="windows">The settings whose windows the two must share, if the limits give no time.</param>
    public static DepartureTable Match(DepartureTable observations, DepartureTable reference, MatchupLimits limits, DepartureCorrection windows)
    {
        if (observations.Domain is null != (reference.Domain is null))
        {
            throw Require.Error($"Only the {(observations.Domain is null ? "reference has" : "observations have")} locations. Matchups need them in both tables, or in neither.");
        }

        Domain domain = observations.Domain ?? new Ring(2);
        bool Usable(Departure row) => double.IsFinite(row.Observation) && (observations.Domain is null || row.IsLocated);
        long Period(DateTime time) => limits.Time is { } span ? time.Ticks / Math.Max(1, span.Ticks) : windows.WindowOf(time);
        Sighting SightingOf(int index, Departure row) =>
            new(index, observations.Domain is null ? new(0, 0, row.Location.Z) : row.Location, row.Time.Ticks);
        var periods = reference.Index().Where(row => Usable(row.Item)).GroupBy(row => Period(row.Item.Time)).ToDictionary(
            rows => rows.Key,
            rows => new Pairing(domain, rows.Select(row => SightingOf(row.Index, row.Item)), limits.Distance, limits.Time?.Ticks ?? long.MaxValue));

        DepartureTable matched = observations.Emptied();
        (matched.IsFromReference, matched.Reading["reference"]) = (true, limits.Describe());
        reference.Skipped.ToList().ForEach(skipped => matched.Skip("reference: " + skipped.Key, skipped.Value));
        reference.Warnings.ForEach(matched.Warn);
        List<NearPair> near = [];
        for (int i = 0, reach = limits.Time is null ? 0 : 1; i < observations.Count; i++)
        {
            Departure row = observations[i];
            near.Clear();
            for (long period = Period(row.Time) - reach; period <= Period(row.Time) + reach && Usable(row); period++)
            {
                periods.GetValueOrDefault(period)?.AddPairs(SightingOf(i, row), near);
            }

            if (near.Count == 0)
            {
                matched.Skip("no reference observation near enough");
            }
            else
            {
                double mean = near.Average(pair => reference[pair.Reference].Observation);
                matched.Add(row with { Value = row.Observation - mean, AppliedCorrection = 0, AnalysisDeparture = double.NaN }, observations.Predictors(i));
            }
        }

        return matched;
    }
}
