using BiasNotebooks.Geometry;

namespace BiasNotebooks.Observations;

/// <summary>
/// When a biased and a reference observation are close enough for their difference to be an observation of the bias
/// (While, Martin and Lea). The two must measure the same quantity, at the same height.
/// </summary>
/// <param name="Group">The name of a group that has a bias model.</param>
/// <param name="Reference">The name of an anchor group.</param>
public sealed record MatchupRule(string Group, string Reference)
{
    /// <summary>The greatest distance between the two, in the domain's units.</summary>
    public double MaxDistance { get; init => field = Require.NonNegative(value); }

    /// <summary>The greatest time between the two, in model steps. They must lie in the same window.</summary>
    public int MaxSteps { get; init => field = Require.AtLeast(value, 0); }

    /// <summary>The variance that their separation adds to that of their errors.</summary>
    public double MismatchVariance { get; init => field = Require.NonNegative(value); }

    /// <summary>Pairs observations off, the closest first. Each is used at most once, so that the matchups' errors are independent.</summary>
    public static IReadOnlyList<Matchup> Match(ObservationSet observations, Domain domain, params IEnumerable<MatchupRule> rules)
    {
        var used = new bool[observations.Count];
        List<Matchup> matchups = [];
        foreach (var (_, _, pair) in rules.SelectMany(rule => rule.Candidates(observations, domain)).OrderBy(c => (c.Distance, c.Steps)))
        {
            if (!used[pair.Biased] && !used[pair.Reference])
            {
                used[pair.Biased] = used[pair.Reference] = true;
                matchups.Add(pair);
            }
        }

        return matchups;
    }

    internal (int Group, int Reference) Resolve(ObservingNetwork network) => network.Groups[network.IndexOf(Reference)].BiasModel is null
        ? (network.IndexOfCorrected(Group), network.IndexOf(Reference))
        : throw Require.Error($"The reference group '{Reference}' has a bias model, but a reference must be an anchor.");

    private IEnumerable<(double Distance, int Steps, Matchup Pair)> Candidates(ObservationSet set, Domain domain)
    {
        var (group, reference) = Resolve(set.Network);
        int[] references = [.. Enumerable.Range(0, set.Count).Where(i => set[i].Group == reference)];
        if (references.Length == 0)
        {
            yield break;
        }

        var index = new NeighbourIndex(domain, references.Select(i => set[i].Site.Location), MaxDistance);
        List<(int Index, double Distance)> near = [];
        for (int i = 0; i < set.Count; i++)
        {
            if (set[i].Group != group)
            {
                continue;
            }

            index.Find(set[i].Site.Location, near);
            foreach (var (k, distance) in near)
            {
                int j = references[k], steps = Math.Abs(set[i].Site.Lag - set[j].Site.Lag);
                if (steps <= MaxSteps && set[i].Site.Location.Z == set[j].Site.Location.Z)
                {
                    yield return (distance, steps, new(i, j, set[i].Value - set[j].Value, set.VarianceOf(i) + set.VarianceOf(j) + MismatchVariance));
                }
            }
        }
    }
}

/// <summary>An observation of the bias.</summary>
/// <param name="Biased">The position of the biased observation in its set.</param>
/// <param name="Reference">The position of the reference observation.</param>
/// <param name="Value">z, the first minus the second.</param>
/// <param name="ErrorVariance">The variance of z's error, an element of the poster's L.</param>
public readonly record struct Matchup(int Biased, int Reference, double Value, double ErrorVariance);
