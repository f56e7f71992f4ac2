using System.Globalization;
using System.Text.RegularExpressions;
using BiasNotebooks.Correction;

namespace BiasNotebooks.Data;

/// <summary>
/// The backgrounds of each row's neighbouring channels at its place, whether or not quality control passed them. A sounder's
/// channels see successive layers, so these say what kind of air is there. The first and last channels have 0 for the neighbour that they lack, which fits nothing.
/// </summary>
internal sealed partial class AirMass
{
    public const string Own = "background", Previous = "background_previous", Next = "background_next";
    private const long MostValues = 200_000_000;
    private readonly double[] _previous, _next;

    /// <param name="path">A file of several channels.</param>
    /// <param name="options">How it is read.</param>
    public AirMass(string path, DepartureFile options)
    {
        Dictionary<string, string> columns = new(options.Columns, StringComparer.OrdinalIgnoreCase) { ["qc"] = "none" };
        DepartureTable table = (options with { Columns = columns, Keep = [], Predictors = [], Level = null, ReadsScan = false }).Read(path);
        (string Instrument, int Channel)[] names = [.. table.GroupNames.Select(Split)];
        if (table.Count > 0 && (table.Domain is null || names.All(name => name.Channel < 0)))
        {
            throw new InputException($"{path}: {Previous} and {Next} need locations, and groups whose names end in a channel's number, as with --group-by instrument,channel.");
        }

        Provenance provenance = Provenance.Of(table);
        int lines = table.Count == 0 ? 0 : provenance[table.Keys[table.Count - 1]].Line + 1;
        (_previous, _next) = ([.. Enumerable.Repeat(double.NaN, lines)], [.. Enumerable.Repeat(double.NaN, lines)]);
        foreach (var instrument in names.Index().Where(each => each.Item.Channel >= 0).GroupBy(each => each.Item.Instrument))
        {
            Add(table, [.. instrument.OrderBy(each => each.Item.Channel).Select(each => each.Index)], path);
        }
    }

    public double PreviousAt(long line) => line < _previous.Length ? _previous[line] : double.NaN;

    public double NextAt(long line) => line < _next.Length ? _next[line] : double.NaN;

    private static (string Instrument, int Channel) Split(string group) => Numbered().Match(group) is { Success: true } match
        ? (group[..match.Index], int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))
        : (group, -1);

    [GeneratedRegex(@"(?:^|\bch[a-z_]* ?)([0-9]{1,9})$", RegexOptions.IgnoreCase)]
    private static partial Regex Numbered();

    /// <param name="table">The file's rows.</param>
    /// <param name="channels">The groups of one instrument, in order of channel.</param>
    /// <param name="path">The file.</param>
    private void Add(DepartureTable table, int[] channels, string path)
    {
        int[] ranks = [.. Enumerable.Range(0, table.GroupNames.Count).Select(group => Array.IndexOf(channels, group))];
        IEnumerable<int> rows = Enumerable.Range(0, table.Count).Where(row => ranks[table.Groups[row]] >= 0 && table[row].IsLocated);
        Dictionary<(DateTime, Geometry.Location), double[]> places = [];
        double[] PlaceOf(int row)
        {
            (DateTime, Geometry.Location) place = (table.Times[row], table.LocationOf(row));
            if (places.Count * (long)channels.Length > MostValues)
            {
                throw new InputException($"{path}: its places times its channels exceed {MostValues:N0}, which is the limit for {Previous} and {Next}.");
            }

            return places.TryGetValue(place, out double[]? known) ? known : places[place] = [.. Enumerable.Repeat(double.NaN, channels.Length)];
        }

        foreach (int row in rows)
        {
            PlaceOf(row)[ranks[table.Groups[row]]] = table.Observations[row] - table.Values[row];
        }

        Provenance provenance = Provenance.Of(table);
        foreach (int row in rows)
        {
            double[] backgrounds = PlaceOf(row);
            int rank = ranks[table.Groups[row]], line = provenance[table.Keys[row]].Line;
            _previous[line] = backgrounds.ElementAtOrDefault(rank - 1);
            _next[line] = backgrounds.ElementAtOrDefault(rank + 1);
        }
    }
}
