namespace BiasNotebooks.Correction;

/// <summary>
/// Gives each row of a table the backgrounds of its neighbouring channels at its place, whether or not quality control
/// passed those. A sounder's channels see successive layers, so these say what kind of air is there. The first and
/// last channels have 0 for the neighbour that they lack, which fits nothing. A chain keeps the neighbours that a
/// channel first had, since its coefficients belong to those.
/// </summary>
internal sealed class AirMass
{
    public const string Own = "background", Previous = "background_previous", Next = "background_next";

    private const long MostValues = 200_000_000;
    private const int NoChannel = -1;

    private readonly Dictionary<string, Channel> _channels = [];
    private readonly Dictionary<string, int[]> _neighbours;

    private AirMass(DepartureTable[] tables, CorrectionState? chain)
    {
        _neighbours = chain?.Progress.Settings.Table.Neighbours.ToDictionary() ?? [];
        IEnumerable<string> earlier = chain?.Progress.History.Groups.Select(group => group.Name) ?? [];
        var numbered = tables.SelectMany(table => table.GroupNames).Union(earlier)
            .Select(group => (Group: group, Name: ChannelName.Of(group)!))
            .Where(each => each.Name is not null);
        foreach (var channels in numbered.GroupBy(each => each.Name.Instrument))
        {
            int[] numbers = [.. channels.Select(each => each.Name.Number).Distinct().Order()];
            var instrument = new Instrument(numbers.Length, tables[0].Provenance.Name);
            foreach (var (group, name) in channels)
            {
                int RankOf(int number) => Array.BinarySearch(numbers, number);
                int NumberAt(int rank) => rank >= 0 && rank < numbers.Length ? numbers[rank] : NoChannel;
                int own = RankOf(name.Number);
                _neighbours.TryAdd(group, [NumberAt(own - 1), NumberAt(own + 1)]);
                _channels[group] = new(
                    instrument,
                    own,
                    _neighbours[group],
                    Array.ConvertAll(_neighbours[group], RankOf));
            }
        }

        Array.ForEach(tables, TakeBackgrounds);
    }

    /// <summary>Whether a predictor is a neighbour's background.</summary>
    public static bool Makes(string column) => column.ToLowerInvariant() is Previous or Next;

    /// <summary>Fills the predictor columns that a table's files left to be made.</summary>
    /// <param name="table">The rows that are used.</param>
    /// <param name="flagged">The rows of the same files that quality control did not pass.</param>
    /// <param name="chain">The chain that they continue, if any.</param>
    public static void AddTo(DepartureTable table, DepartureTable flagged, CorrectionState? chain)
    {
        int[] columns = [.. table.Files.SelectMany(file => file.AirMassColumns).Distinct()];
        if (columns.Length == 0 || table.Count == 0)
        {
            return;
        }

        var airMass = new AirMass([table, flagged], chain);
        if (table.Domain is null || airMass._channels.Count == 0)
        {
            const string Needs = "locations, and groups whose names end in a channel's number";
            throw new InputException(
                $"{table.Provenance.Name}: {Previous} and {Next} need {Needs}, as with --group-by instrument,channel.");
        }

        table.Meaning = table.Meaning with { Neighbours = airMass._neighbours };
        Channel?[] channels = airMass.ChannelsOf(table);
        foreach (int column in columns)
        {
            int side = table.PredictorColumns[column].Equals(Next, StringComparison.OrdinalIgnoreCase) ? 1 : 0;
            bool[] isMade = [.. table.Files.Select(file => file.AirMassColumns.Contains(column))];
            table.SetPredictor(column, row =>
                isMade[table.FileOf(row)] ? NeighbourOf(table, channels, row, side) : table.PredictorAt(row, column));
        }
    }

    /// <summary>The channel of each of a table's groups, if it is one.</summary>
    private Channel?[] ChannelsOf(DepartureTable table) => [.. table.GroupNames.Select(_channels.GetValueOrDefault)];

    private void TakeBackgrounds(DepartureTable table)
    {
        Channel?[] channels = ChannelsOf(table);
        for (int row = 0; row < table.Count; row++)
        {
            if (ProfileOf(table, channels, row) is var (backgrounds, channel))
            {
                backgrounds[channel.Rank] = table.Observations[row] - table.Values[row];
            }
        }
    }

    private static double NeighbourOf(DepartureTable table, Channel?[] channels, int row, int side)
    {
        if (ProfileOf(table, channels, row) is not var (backgrounds, channel))
        {
            return double.NaN;
        }

        int rank = channel.NeighbourRanks[side];
        return channel.Neighbours[side] == NoChannel ? 0 : rank < 0 ? double.NaN : backgrounds[rank];
    }

    /// <summary>The backgrounds of all the channels at a row's place and time, and its own channel.</summary>
    private static (double[] Backgrounds, Channel Own)? ProfileOf(DepartureTable table, Channel?[] channels, int row)
    {
        double x = table.X[row], y = table.Y[row];
        if (!double.IsFinite(x + y) || channels[table.Groups[row]] is not { } channel)
        {
            return null;
        }

        return (channel.Instrument.At(table.Times[row], x, y), channel);
    }

    /// <summary>A channel's position among its instrument's, and its neighbours' numbers and positions.</summary>
    private sealed record Channel(Instrument Instrument, int Rank, int[] Neighbours, int[] NeighbourRanks);

    private sealed class Instrument(int channels, string path)
    {
        private readonly Dictionary<(DateTime, double, double), double[]> _profiles = [];
        private (DateTime Time, double X, double Y, double[] Profile) _last = (default, double.NaN, double.NaN, []);

        /// <summary>A place's channels mostly follow each other, and are then sought once.</summary>
        public double[] At(DateTime time, double x, double y)
        {
            if ((time, x, y) != (_last.Time, _last.X, _last.Y))
            {
                _last = (time, x, y, Find((time, x, y)));
            }

            return _last.Profile;
        }

        private double[] Find((DateTime, double, double) place)
        {
            if (_profiles.TryGetValue(place, out double[]? known))
            {
                return known;
            }

            if (_profiles.Count * (long)channels > MostValues)
            {
                string limit = $"{MostValues:N0}, which is the limit for {Previous} and {Next}";
                throw new InputException($"{path}: its places times its channels exceed {limit}.");
            }

            return _profiles[place] = [.. Enumerable.Repeat(double.NaN, channels)];
        }
    }
}
