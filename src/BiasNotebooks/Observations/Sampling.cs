using BiasNotebooks.Geometry;

namespace BiasNotebooks.Observations;

/// <summary>The sites at which a group observes in each cycle. Their number may change every cycle, down to none.</summary>
/// <param name="sites">Gives the sites for a cycle, drawing any random numbers from the stream that it is handed.</param>
public sealed class Sampling(Func<int, Random, IReadOnlyList<Site>> sites)
{
    /// <summary>The number of fixed stations, after which those of a sampling that is added are numbered.</summary>
    private int Stations { get; init; }

    /// <summary>The same stations in every cycle, numbered in the order given.</summary>
    public static Sampling Fixed(params IEnumerable<Site> sites)
    {
        Site[] stations = [.. sites.Select((site, i) => site with { Station = i })];
        return new((_, _) => stations) { Stations = stations.Length };
    }

    /// <summary>Direct observations of the given variables, or of all of them.</summary>
    public static Sampling Variables(Domain domain, IEnumerable<int>? indices = null) =>
        Fixed((indices ?? Enumerable.Range(0, domain.Size)).Select(i => Site.OfVariable(domain, i)));

    /// <summary>Stations at random locations that stay the same in every cycle and every realisation.</summary>
    public static Sampling RandomStations(Domain domain, int count, int seed) =>
        Fixed(Scattered(domain, count).SitesAt(0, RandomStreams.For(seed, purpose: "stations")));

    /// <summary>New random locations and scan positions in every cycle.</summary>
    public static Sampling Scattered(Domain domain, int count)
    {
        Require.AtLeast(count, 0);
        return new((_, random) =>
            [.. Enumerable.Range(0, count).Select(_ => Site.At(domain, domain.RandomLocation(random)) with { Scan = (2 * random.NextDouble()) - 1 })]);
    }

    /// <summary>The sites of both. The second's stations are numbered after the first's.</summary>
    public static Sampling operator +(Sampling a, Sampling b) =>
        new((cycle, random) => [.. a.SitesAt(cycle, random), .. b.SitesAt(cycle, random).Select(site => site with { Station = site.Station + a.Stations })])
        {
            Stations = a.Stations + b.Stations,
        };

    /// <summary>The sites of one cycle.</summary>
    public IReadOnlyList<Site> SitesAt(int cycle, Random random) => sites(cycle, random);

    /// <summary>The same sampling in cycles 0, n, 2n …, and nothing between.</summary>
    public Sampling Every(int cycles)
    {
        Require.AtLeast(cycles, 1);
        return new((cycle, random) => cycle % cycles == 0 ? sites(cycle, random) : []) { Stations = Stations };
    }

    /// <summary>The same sampling, with a gap from cycle <paramref name="first"/> up to but not including <paramref name="end"/>.</summary>
    public Sampling Except(int first, int end)
    {
        Require.AtLeast(end, Require.AtLeast(first, 0));
        return new((cycle, random) => cycle >= first && cycle < end ? [] : sites(cycle, random)) { Stations = Stations };
    }

    /// <summary>The sampling repeated at several times in each window, given in steps before the analysis time.</summary>
    public Sampling AtLags(params IEnumerable<int> lags)
    {
        int[] times = [.. lags.Select(lag => Require.AtLeast(lag, 0))];
        return new((cycle, random) => [.. times.SelectMany(lag => sites(cycle, random).Select(site => site with { Lag = lag }))]) { Stations = Stations };
    }
}
