using BiasNotebooks.Geometry;

namespace BiasNotebooks.Observations;

/// <summary>The sites at which a group observes in each cycle. Their number may change, down to none.</summary>
/// <param name="sites">
/// Gives the sites for a cycle, drawing any random numbers from the stream that it is handed.
/// </param>
public sealed class Sampling(Func<int, Random, IReadOnlyList<Site>> sites)
{
    /// <summary>
    /// The most sites in a cycle, for estimates of memory. Of a user's own function, that is not known.
    /// </summary>
    internal double MostSites { get; private init; }

    /// <summary>The most times in a window at which there are sites, likewise.</summary>
    internal double MostTimes { get; private init; } = 1;

    /// <summary>Whether it is known to give the same sites in every cycle.</summary>
    internal bool IsFixed { get; private init; }

    /// <summary>The number of fixed stations, after which those of a sampling that is added are numbered.</summary>
    private int Stations { get; init; }

    /// <summary>The same stations in every cycle, numbered in the order given.</summary>
    public static Sampling Fixed(params IEnumerable<Site> sites)
    {
        Site[] stations = [.. sites.Select((site, i) => site with { Station = i })];
        return new((_, _) => stations)
        {
            IsFixed = true,
            Stations = stations.Length,
            MostSites = stations.Length,
            MostTimes = stations.DistinctBy(site => site.Lag).Count(),
        };
    }

    /// <summary>Direct observations of the given variables, or of all of them.</summary>
    public static Sampling Variables(Domain domain, IEnumerable<int>? indices = null)
    {
        indices ??= Enumerable.Range(0, domain.Size);
        return Fixed(indices.Select(i => Site.OfVariable(domain, i)));
    }

    /// <summary>Stations at random locations that stay the same in every cycle and every realisation.</summary>
    public static Sampling RandomStations(Domain domain, int count, int seed) =>
        Fixed(Scattered(domain, count).SitesAt(0, RandomStreams.For(seed, purpose: "stations")));

    /// <summary>New random locations and scan positions in every cycle.</summary>
    public static Sampling Scattered(Domain domain, int count)
    {
        Require.AtLeast(count, 0);
        return new((_, random) => [.. Enumerable.Range(0, count).Select(_ => RandomSite(domain, random))])
        {
            MostSites = count,
        };
    }

    /// <summary>The sites of both. The second's stations are numbered after the first's.</summary>
    public static Sampling operator +(Sampling a, Sampling b)
    {
        Site Renumbered(Site site) => site with { Station = site.Station + a.Stations };
        return new((cycle, random) => [.. a.SitesAt(cycle, random), .. b.SitesAt(cycle, random).Select(Renumbered)])
        {
            IsFixed = a.IsFixed && b.IsFixed,
            Stations = a.Stations + b.Stations,
            MostSites = a.MostSites + b.MostSites,
            MostTimes = a.MostTimes + b.MostTimes,
        };
    }

    /// <summary>The sites of one cycle.</summary>
    public IReadOnlyList<Site> SitesAt(int cycle, Random random) => sites(cycle, random);

    /// <summary>The same sampling in cycles 0, n, 2n …, and nothing between.</summary>
    public Sampling Every(int cycles)
    {
        Require.AtLeast(cycles, 1);
        return OnlyWhen(cycle => cycle % cycles == 0);
    }

    /// <summary>
    /// The same sampling, with a gap from cycle <paramref name="first"/> to just before <paramref name="end"/>.
    /// </summary>
    public Sampling Except(int first, int end)
    {
        Require.AtLeast(first, 0);
        Require.AtLeast(end, first);
        return OnlyWhen(cycle => cycle < first || cycle >= end);
    }

    /// <summary>The sampling repeated at several times in each window, in steps before the analysis.</summary>
    public Sampling AtLags(params IEnumerable<int> lags)
    {
        int[] times = [.. lags.Select(lag => Require.AtLeast(lag, 0))];
        IEnumerable<Site> AtLag(int lag, int cycle, Random random) =>
            sites(cycle, random).Select(site => site with { Lag = lag });

        return new((cycle, random) => [.. times.SelectMany(lag => AtLag(lag, cycle, random))])
        {
            IsFixed = IsFixed,
            Stations = Stations,
            MostSites = MostSites * times.Length,
            MostTimes = times.Length,
        };
    }

    private static Site RandomSite(Domain domain, Random random)
    {
        Location location = domain.RandomLocation(random);
        double scan = (2 * random.NextDouble()) - 1;
        return Site.At(domain, location) with { Scan = scan };
    }

    private Sampling OnlyWhen(Func<int, bool> wanted) => new((cycle, draws) => wanted(cycle) ? sites(cycle, draws) : [])
    {
        Stations = Stations,
        MostSites = MostSites,
        MostTimes = MostTimes,
    };
}
