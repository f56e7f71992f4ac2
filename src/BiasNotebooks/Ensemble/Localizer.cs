using System.Runtime.InteropServices;
using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;
using Neighbours = System.Collections.Generic.List<(int Index, double Taper)>;

namespace BiasNotebooks.Ensemble;

/// <summary>Finds the variables and observations near a place, each with the taper of its distance.</summary>
internal sealed class Localizer
{
    private const int MostRemembered = 2_000_000;
    private readonly NeighbourIndex _variables;
    private Location[] _sites = [];
    private NeighbourIndex _observations;
    private (int Index, double Taper)[][]? _remembered;

    // Only a serial filter asks for these.
    private Lazy<(int Index, double Taper)[][]?>? _rememberedLater;
    private int _repeats;

    public Localizer(Domain domain, double halfWidth)
    {
        (Domain, HalfWidth) = (domain, halfWidth);
        _variables = Index(Enumerable.Range(0, domain.Size).Select(domain.LocationOf));
        _observations = Index([]);
    }

    public Domain Domain { get; }

    public double HalfWidth { get; }

    public bool IsGlobal => double.IsInfinity(HalfWidth);

    /// <summary>The variables, grouped by their place. The layers of a grid share one.</summary>
    public int[][] Places => field ??=
    [
        .. Enumerable.Range(0, Domain.Size)
            .GroupBy(i => Domain.Embed(Domain.LocationOf(i)))
            .Select(same => same.ToArray()),
    ];

    /// <summary>
    /// Takes the observations of a new window. Stations that stay where they were need not be sought again.
    /// </summary>
    public void Aim(ObservationLayout layout)
    {
        Location[] sites = Array.ConvertAll(layout.Observations, observation => observation.Site.Location);
        if (!sites.SequenceEqual(_sites))
        {
            (_sites, _observations) = (sites, Index(sites));
            (_remembered, _rememberedLater, _repeats) = (null, null, 0);
        }
        else if (++_repeats == 1)
        {
            _remembered = NearEachSite((k, room) => VariablesNear(_sites[k], room).ToArray());
            _rememberedLater = new(() => NearEachSite((k, room) => FindLater(k, room).ToArray()));
        }
    }

    public double Taper(Location a, Location b) => Localization.GaspariCohn(Domain.Distance(a, b), HalfWidth);

    /// <summary>
    /// The variables near an observation, among those from <paramref name="first"/> up to <paramref name="end"/>.
    /// </summary>
    /// <remarks>Their order is not fixed. They may be held in <paramref name="room"/>.</remarks>
    public ReadOnlySpan<(int Index, double Taper)> VariablesNear(int observation, int first, int end, Neighbours room)
    {
        if (_remembered is null)
        {
            return Find(_variables, _sites[observation], room, first, end);
        }

        (int Index, double Taper)[] sorted = _remembered[observation];
        int CountBelow(int index) => ~Array.BinarySearch(sorted, (index, double.NegativeInfinity));
        return sorted.AsSpan(CountBelow(first)..CountBelow(end));
    }

    public ReadOnlySpan<(int Index, double Taper)> VariablesNear(Location at, Neighbours room) =>
        Find(_variables, at, room, 0, Domain.Size);

    public ReadOnlySpan<(int Index, double Taper)> ObservationsNear(Location at, Neighbours room) =>
        Find(_observations, at, room, 0, _sites.Length);

    /// <summary>The observations that are near one, and come after it.</summary>
    public ReadOnlySpan<(int Index, double Taper)> LaterObservationsNear(int observation, Neighbours room) =>
        _rememberedLater?.Value is { } lists ? lists[observation] : FindLater(observation, room);

    private Span<(int Index, double Taper)> FindLater(int observation, Neighbours room) =>
        Find(_observations, _sites[observation], room, observation + 1, _sites.Length);

    private NeighbourIndex Index(IEnumerable<Location> locations) => new(Domain, locations, 2 * HalfWidth);

    private Span<(int Index, double Taper)> Find(NeighbourIndex index, Location at, Neighbours room, int first, int end)
    {
        index.Find(at, room, first, end);
        Span<(int Index, double Taper)> found = CollectionsMarshal.AsSpan(room);
        for (int n = 0; n < found.Length; n++)
        {
            double distance = found[n].Taper;
            found[n].Taper = Localization.GaspariCohn(distance, HalfWidth);
        }

        return found;
    }

    /// <returns>The lists, or null if they would take too much memory.</returns>
    private (int, double)[][]? NearEachSite(Func<int, Neighbours, (int, double)[]> find)
    {
        var lists = new (int, double)[_sites.Length][];
        Neighbours room = [];
        for (int k = 0, total = 0; k < lists.Length; k++)
        {
            lists[k] = find(k, room);
            Array.Sort(lists[k]);
            total += lists[k].Length;
            if (total > MostRemembered)
            {
                return null;
            }
        }

        return lists;
    }
}
