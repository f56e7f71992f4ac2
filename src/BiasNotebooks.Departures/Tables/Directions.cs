using System.Text.RegularExpressions;

namespace BiasNotebooks.Correction;

/// <summary>
/// Finds the groups that measure a direction in degrees, and takes their departures the short way round.
/// </summary>
internal static partial class Directions
{
    private const int LeastCrossings = 3;

    /// <param name="table">The table.</param>
    /// <param name="known">The groups that a chain already takes for directions.</param>
    public static DepartureTable Wrapped(DepartureTable table, IEnumerable<string> known)
    {
        bool areAllNamed = table.Files.Count > 0
            && table.Files.All(file => Name().IsMatch(file.Roles.GetValueOrDefault("observation", "")));
        HashSet<string> names = [.. known, .. table.GroupNames.Where(name => areAllNamed || Name().IsMatch(name))];
        if (names.Count == 0 && !table.Values.Any(value => Math.Abs(value) is > 270 and <= 360))
        {
            return table;
        }

        int[][] rows = table.ByGroup();
        names.UnionWith(table.GroupNames.Where((_, group) => CrossesNorth(table, rows[group])));
        if (names.Count == 0)
        {
            return table;
        }

        // A vane that points backwards has departures on both sides of 180.
        double Centre(int[] own) => own.Sum(row => double.CosPi(table.Values[row] / 180)) < 0 ? 180 : 0;
        double[] centres = Array.ConvertAll(rows, Centre);
        Departure? Shortest(Departure row, int index) => !names.Contains(row.Group) ? row : row with
        {
            Value = Near(centres[table.Groups[index]], row.Value),
            AnalysisDeparture = Near(centres[table.Groups[index]], row.AnalysisDeparture),
        };

        DepartureTable wrapped = table.Changed(Shortest);
        wrapped.Meaning = table.Meaning with { Directions = [.. names.Order(StringComparer.Ordinal)] };
        wrapped.Notes.Warn($"Taken for directions, whose departures go the short way round: {GroupList.Of(names)}.");
        return wrapped;
    }

    /// <summary>The same direction, within 180 degrees of another.</summary>
    public static double Near(double centre, double direction) =>
        direction - (360 * Math.Round((direction - centre) / 360));

    /// <summary>
    /// Whether the largest departures gather near 360, and look like the others once they are wrapped.
    /// </summary>
    private static bool CrossesNorth(DepartureTable table, int[] rows)
    {
        double[] values = [.. rows.Select(row => table.Values[row])];
        double[] crossing = Array.FindAll(values, value => Math.Abs(value) is > 270 and <= 360);
        double[] rest = Array.FindAll(values, value => Math.Abs(value) <= 180);
        int between = values.Count(value => Math.Abs(value) is > 180 and <= 270);
        int outside = rows.Count(row => table.Observations[row] is < -180 or > 360);
        if (crossing.Length < Math.Max(LeastCrossings, 2 * between) || rest is [] || 20 * outside > rows.Length)
        {
            return false;
        }

        var spread = RobustSpread.Of(rest, fitted: 0, resolution: 1);
        return 2 * crossing.Count(value => spread.Distance(Near(0, value)) < 5) > crossing.Length
            && double.IsFinite(spread.Sd);
    }

    // ODB's variable 111 is the wind's direction.
    [GeneratedRegex(@"direction(?!al)|\bw(in)?d?_?dir\b|\bvarno 111\b", RegexOptions.IgnoreCase)]
    private static partial Regex Name();
}
