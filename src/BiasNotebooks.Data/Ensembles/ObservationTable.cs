using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Data;

/// <summary>The usable rows of an observation file, each member's H(x) for them if the user gave it, and the count of the other rows by reason.</summary>
internal sealed record ObservationTable(ObservationSet Observations, double[][]? Equivalents, IReadOnlyDictionary<string, int> Skipped)
{
    private const int MostRows = 5_000_000;
    private static readonly Stencil Unused = new([], []);

    /// <summary>Reads the observations of an analysis. The <paramref name="estimated"/> groups come first in the network, in their order.</summary>
    public static ObservationTable Read(FileAnalysis analysis, Coordinates coordinates, int members, string[] estimated)
    {
        Domain domain = coordinates.Domain;
        using var table = TableReader.Open(analysis.ObservationsFile, analysis.Format);
        Func<Location?> location = coordinates.ReaderFor(table);
        int valueColumn = table.Require("value"), varianceColumn = table.Require("variance", "error_variance");
        int groupColumn = estimated.Length > 0 ? table.Require("group") : table.Find("group");
        Func<Location, Site?> siteAt = analysis.EquivalentsFile is not null ? at => new(at, Unused)
            : domain is PointCloud cloud ? NearestVariable(cloud, 2 * analysis.HalfWidth, table)
            : at => Site.At(domain, at);

        List<(int Row, string Group, Site Site, double Value, double Variance)> usable = [];
        SortedDictionary<string, int> skipped = new(StringComparer.Ordinal);
        void Skip(string reason) => skipped[reason] = skipped.GetValueOrDefault(reason) + 1;
        int rows = 0, most = (int)Math.Min(MostRows, (EnsembleInputs.MostValues / members) - domain.Size - estimated.Length);
        for (; table.Read(); rows++)
        {
            var (at, value, variance) = (location(), table.Number(valueColumn), table.Number(varianceColumn));
            string group = groupColumn >= 0 ? table.Text(groupColumn).Trim().ToString() : "";
            if (rows >= most)
            {
                throw table.Error($"with this ensemble, the limit is {most} observations in one analysis");
            }

            if (double.IsNaN(value) || at is null || double.IsNaN(variance))
            {
                Skip(double.IsNaN(value) ? "missing value" : at is null ? "missing location" : "missing variance");
            }
            else if (variance <= 0)
            {
                throw table.Error($"the variance must be positive, but is {table.Text(varianceColumn)}", varianceColumn);
            }
            else if (group.Length == 0 && estimated.Length > 0)
            {
                // Taken for an anchor, it would bring its bias into the state.
                Skip("missing group");
            }
            else if (siteAt(at.Value) is { } site)
            {
                usable.Add((rows, group, site, value, variance));
            }
            else
            {
                Skip("no variable within twice the half-width");
            }
        }

        double[][]? equivalents = null;
        if (analysis.EquivalentsFile is not null && rows > 0)
        {
            double[][] all = EnsembleInputs.ReadEquivalents(analysis.EquivalentsFile, analysis.Format, members, rows);
            equivalents = [.. all.Select(member => usable.Select(o => member[o.Row]).ToArray())];
        }

        // A group's sampling, error variance and coefficient variance serve only simulations: here each row has its own site and variance.
        string[] names = [.. estimated.UnionBy(usable.Select(o => o.Group), GroupBias.KeyOf)];
        var network = new ObservingNetwork(names.Select((name, g) => new ObservationGroup(name, new((_, _) => []), 1) { BiasModel = g < estimated.Length ? new(1) : null }));
        var numbers = names.Index().ToDictionary(name => GroupBias.KeyOf(name.Item), name => name.Index);
        return new(new(network, usable.Select(o => new Observation(numbers[GroupBias.KeyOf(o.Group)], o.Site, o.Value) { ErrorVariance = o.Variance })), equivalents, skipped);
    }

    /// <summary>Observes the nearest variable if it is within reach. Where variables share a place, nothing says which was observed.</summary>
    private static Func<Location, Site?> NearestVariable(PointCloud domain, double reach, TableReader table)
    {
        var sharing = Enumerable.Range(0, domain.Size).CountBy(domain.LocationOf).Where(place => place.Value > 1).ToDictionary();
        return at =>
        {
            if (domain.NearestWithin(at, reach) is not { } nearest || domain.Distance(at, domain.LocationOf(nearest)) >= reach)
            {
                return null;
            }

            if (sharing.TryGetValue(domain.LocationOf(nearest), out int count))
            {
                throw table.Error($"{count} variables share the nearest location, so which was observed is unknown; give the equivalents, H(x)");
            }

            return new Site(at, new Stencil([nearest], [1]));
        };
    }
}
