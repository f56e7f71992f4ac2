using BiasNotebooks.Geometry;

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
        Location Place(Departure row) => observations.Domain is null ? default : Neighbours.Flat(row.Location);
        long Period(DateTime time) => limits.Time is { } span ? time.Ticks / Math.Max(1, span.Ticks) : windows.WindowOf(time);
        var periods = reference.Where(Usable).GroupBy(row => Period(row.Time))
            .ToDictionary(rows => rows.Key, rows => (Rows: rows.ToArray(), Index: new NeighbourIndex(domain, rows.Select(Place), limits.Distance)));

        DepartureTable matched = observations.Emptied();
        (matched.IsFromReference, matched.Reading["reference"]) = (true, limits.Describe());
        reference.Skipped.ToList().ForEach(skipped => matched.Skip("reference: " + skipped.Key, skipped.Value));
        reference.Warnings.ForEach(matched.Warn);
        List<(int Index, double Distance)> near = [];
        for (int i = 0, reach = limits.Time is null ? 0 : 1; i < observations.Count; i++)
        {
            Departure row = observations[i];
            var (sum, count) = (0.0, 0);
            for (long period = Period(row.Time) - reach; period <= Period(row.Time) + reach && Usable(row); period++)
            {
                if (periods.TryGetValue(period, out var candidates))
                {
                    candidates.Index.Find(Place(row), near);
                    foreach (var (k, _) in near)
                    {
                        ref Departure other = ref candidates.Rows[k];
                        if (other.Location.Z == row.Location.Z && (limits.Time is null || (other.Time - row.Time).Duration() <= limits.Time))
                        {
                            (sum, count) = (sum + other.Observation, count + 1);
                        }
                    }
                }
            }

            if (count == 0)
            {
                matched.Skip("no reference observation near enough");
            }
            else
            {
                matched.Add(row with { Value = row.Observation - (sum / count), AppliedCorrection = 0, AnalysisDeparture = double.NaN }, observations.Predictors(i));
            }
        }

        return matched;
    }
}
