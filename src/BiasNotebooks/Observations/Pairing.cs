using BiasNotebooks.Geometry;

namespace BiasNotebooks.Observations;

/// <summary>
/// An observation that may be paired: its position in the caller's list, its place, and its time in any unit.
/// </summary>
internal readonly record struct Sighting(int Index, Location Location, long Time);

/// <summary>
/// An observation and a reference that are near each other, by their positions in the caller's lists.
/// </summary>
internal readonly record struct NearPair(int Observation, int Reference, double Distance, long TimeApart);

/// <summary>
/// Finds the references that are near an observation: within a distance and a time, and on the same level.
/// </summary>
internal sealed class Pairing
{
    private readonly Sighting[] _references;
    private readonly LevelIndex _index;
    private readonly long _longestTime;
    private readonly List<(int Index, double Distance)> _near = [];

    public Pairing(Domain domain, IEnumerable<Sighting> references, double greatestDistance, long longestTime)
    {
        _references = [.. references];
        _index = new LevelIndex(domain, [.. _references.Select(reference => reference.Location)], greatestDistance);
        _longestTime = longestTime;
    }

    /// <summary>
    /// Takes pairs, the closest first, and uses no observation twice. Of equally close pairs, the earlier wins.
    /// </summary>
    /// <param name="candidates">The pairs to choose from.</param>
    /// <param name="pairOf">Gives a candidate's pair, both of whose positions are in one list.</param>
    /// <param name="used">For each observation of that list, whether it is taken.</param>
    public static List<T> ClosestFirst<T>(IEnumerable<T> candidates, Func<T, NearPair> pairOf, bool[] used)
    {
        List<T> taken = [];
        foreach (T candidate in candidates.OrderBy(each => (pairOf(each).Distance, pairOf(each).TimeApart)))
        {
            NearPair pair = pairOf(candidate);
            if (!used[pair.Observation] && !used[pair.Reference])
            {
                used[pair.Observation] = used[pair.Reference] = true;
                taken.Add(candidate);
            }
        }

        return taken;
    }

    /// <summary>Adds to <paramref name="pairs"/> one for each reference that is near the observation.</summary>
    public void AddPairs(Sighting observation, List<NearPair> pairs)
    {
        _index.Find(observation.Location, _near);
        foreach (var (k, distance) in _near)
        {
            Sighting reference = _references[k];
            long apart = Math.Abs(observation.Time - reference.Time);
            if (apart <= _longestTime)
            {
                pairs.Add(new NearPair(observation.Index, reference.Index, distance, apart));
            }
        }
    }
}
