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
        CheckPlaces(observations.Domain, reference.Domain);
        Domain domain = observations.Domain ?? new Ring(2);
        bool Usable(Departure row) => double.IsFinite(row.Observation) && (observations.Domain is null || row.IsLocated);
        Location PlaceOf(Departure row) => observations.Domain is null ? default : row.Location with { Z = 0 };
        ReferenceTree TreeOf(IEnumerable<Departure> rows) =>
            new(domain, rows.Select(row => (PlaceOf(row), row.Time.Ticks, row.Observation)), limits.Distance, (limits.Time ?? windows.Window).Ticks);

        // Where the two must share a window, each window has its own tree, and times within it do not matter.
        (double, long) KeyOf(Departure row) => (row.Location.Z, limits.Time is null ? windows.WindowOf(row.Time) : 0);
        Departure Timed(Departure row) => limits.Time is null ? row with { Time = default } : row;
        var trees = reference.Where(Usable).GroupBy(KeyOf, Timed).ToDictionary(rows => rows.Key, TreeOf);
        long apart = Math.Min(limits.Time?.Ticks ?? 0, DateTime.MaxValue.Ticks);
        Departure? Matched(Departure row)
        {
            long time = Timed(row).Time.Ticks;
            bool isKnown = Usable(row) && !double.IsNaN(row.Location.Z);
            double mean = isKnown && trees.TryGetValue(KeyOf(row), out ReferenceTree? tree) ? tree.Mean(PlaceOf(row), time - apart, time + apart) : double.NaN;
            return double.IsNaN(mean) ? null : row with { Value = row.Observation - mean, AppliedCorrection = 0, AnalysisDeparture = double.NaN };
        }

        DepartureTable matched = observations.Changed(Matched);
        TableNotes notes = matched.Notes;
        notes.IsFromReference = true;
        notes.Choices["reference"] = limits.Describe();
        notes.Skip("no reference observation near enough", observations.Count - matched.Count);
        reference.Notes.Skipped.ToList().ForEach(skipped => notes.Skip("reference: " + skipped.Key, skipped.Value));
        reference.Notes.Warnings.ForEach(notes.Warn);
        return matched;
    }

    private static void CheckPlaces(Domain? observations, Domain? reference)
    {
        if (observations is null != (reference is null))
        {
            string which = observations is null ? "reference has" : "observations have";
            throw Require.Error($"Only the {which} locations. Matchups need them in both tables, or in neither.");
        }

        static string Kind(Domain? domain) => domain is PointCloud { IsSpherical: true } ? "longitude and latitude" : "x and y";
        if (Kind(observations) != Kind(reference))
        {
            throw Require.Error($"The observations are placed by {Kind(observations)}, but the reference by {Kind(reference)}. Give both the same, as with --column longitude=x --column latitude=y.");
        }
    }
}
