namespace BiasNotebooks.Correction;

/// <summary>Decides which column of a file plays each role.</summary>
internal sealed class DepartureColumns
{
    // These say what a row measures. A bias belongs to one of each, so they split any group.
    private const string Channels = "channel chan ch channel_number channel_id chan_no sensor_channel band";
    private const string Variables = "variable varname variable_name var varno parameter param quantity element";
    private const string Leads = "lead_time lead forecast_hour";

    /// <summary>
    /// The usual names for each role. Those after a bar count only if the file has none of those before it.
    /// </summary>
    private static readonly OrderedDictionary<string, string> Names = new(StringComparer.OrdinalIgnoreCase)
    {
        ["time"] = "datetime timestamp valid_time obs_time time_utc|time|hhmm hhmmss",
        ["date"] = "date",
        ["hour"] = "hour",
        ["cycle"] = "cycle|step",
        ["observation"] = "observation obs obsvalue observed observation_value|value",
        ["background"] =
            "background model hofx hx bg fg first_guess prior prior_mean prior_ensemble_mean forecast background_value model_value|fcst",
        ["departure"] =
            "departure omb o-b omf o-f ombg o_minus_b innovation fg_depar background_departure obs_minus_background",
        ["analysis"] = "analysis posterior posterior_mean posterior_ensemble_mean",
        ["analysis-departure"] = "analysis_departure oma o-a oman o_minus_a an_depar",
        ["applied"] = "biascorr_fg|biascorr",
        ["error"] =
            "final_obs_error|error error_sd obs_error obs_error_sd observation_error obs_err obs_sd error_std|sd sigma sigma_o std err uncertainty",
        ["variance"] = "error_variance obs_error_variance obs_err_var|variance",
        ["qc"] = "qc flag qc_flag quality_flag quality|qc_status qc_code quality_control",
        ["latitude"] = "latitude lat",
        ["longitude"] = "longitude lon long",
        ["x"] = "x",
        ["y"] = "y",
        ["group"] =
            "group|instrument type sensor obs_type observation_type|satellite platform|channel station station_id variable",
    };

    private readonly Rows _rows;
    private readonly int[] _chosen;
    private readonly Dictionary<string, int> _mapped = new(StringComparer.OrdinalIgnoreCase);

    public DepartureColumns(
        Rows rows, Convention convention, DepartureFile options, FillValues fills)
    {
        _rows = rows;
        Convention = convention;
        Fills = fills;
        IEnumerable<string> chosen = options.GroupBy.Concat(options.Predictors).Append(options.Level ?? "");
        _chosen = [.. chosen.Where(name => name != "").Select(name => rows.Find(name.Split(':')[0]))];
        foreach (var (role, name) in options.Columns)
        {
            if (!Names.ContainsKey(role))
            {
                throw new InputException(
                    $"--column {role}={name}: there is no such role. The roles are {string.Join(", ", Names.Keys)}.");
            }

            _mapped[role] = name.Equals("none", StringComparison.OrdinalIgnoreCase) ? -1 : rows.Require(name);
        }
    }

    public Convention Convention { get; }

    public FillValues Fills { get; }

    /// <summary>The column that each role was found in, for those that were looked for.</summary>
    public OrderedDictionary<string, string> Found { get; } = [];

    /// <summary>The column in a role, or −1.</summary>
    public int this[string role] => Resolve(role, otherwise: -1);

    /// <summary>The column in a role, or another if the file has none and the user has not spoken.</summary>
    public int Resolve(string role, int otherwise)
    {
        int column = ColumnFor(role) is var found && (found >= 0 || IsMapped(role)) ? found : otherwise;
        if (column >= 0)
        {
            Found[role] = _rows.Columns[column];
        }

        return column;
    }

    /// <summary>Whether a column is the one with this usual name.</summary>
    public bool Is(int column, string? name) => column >= 0 && name is not null && column == _rows.Find(name);

    /// <summary>Whether the user has chosen a role's column, or said that it has none.</summary>
    public bool IsMapped(string role) => _mapped.ContainsKey(role);

    /// <summary>
    /// The column of the first of these names that the file has and the user has given no role, or −1.
    /// </summary>
    public int First(string[] names) => Present(string.Join(' ', names)).FirstOrDefault(-1);

    /// <summary>A column, or −1, as numbers without fills.</summary>
    public NumberColumn Numbers(int column, FillColumn.Kind kind = FillColumn.Kind.Quantity) =>
        NumberColumn.Of(_rows, column, Fills, kind);

    /// <inheritdoc cref="Rows.Remembered"/>
    public Func<T> Remembered<T>(Func<T> read) => _rows.Remembered(read, Fills);

    /// <summary>The columns to group by when none are named.</summary>
    public int[] UsualGroups()
    {
        bool hasOwn = _mapped.ContainsKey("group") || (Convention.Roles is null && _rows.Find("group") >= 0);
        int[] ofSystem = hasOwn
            ? []
            : [.. Convention.Groups.Select(_rows.Find).Where(column => column >= 0 && !_mapped.ContainsValue(column))];
        return ofSystem.Length > 0 ? ofSystem : this["group"] is >= 0 and var column ? [column] : [];
    }

    /// <summary>Columns that look as if they could tell groups apart.</summary>
    public int[] PossibleGroups() => Convention.Roles is null ? Present(Names["group"].Replace('|', ' ')) : [];

    /// <summary>The columns that split the usual groups of a plain table by what their rows measure.</summary>
    public int[] Splitting() =>
        Convention.Groups is [] && !IsMapped("group") ? Present($"{Variables} {Leads} {Channels}") : [];

    /// <summary>The columns that say which quantity a row measures.</summary>
    public int[] Quantities() => Present(Convention.Groups is [] ? Variables : string.Join(' ', Convention.Quantities));

    /// <summary>The columns that nothing reads: they have no role, and are not named as groups or predictors.</summary>
    public int[] Unused() =>
        [
            .. Enumerable
                .Range(0, _rows.Columns.Count)
                .Except(_chosen)
                .Where(c => !Found.ContainsValue(_rows.Columns[c])),
        ];

    /// <summary>The column of a plain table that numbers channels, or −1.</summary>
    public int Channel() => Present(Channels).FirstOrDefault(-1);

    /// <summary>The columns that have no usual name, of which ERDDAP's tables have one: the value.</summary>
    public int[] Unrecognised()
    {
        int[] flags = Present(string.Join(' ', Convention.Flags.SelectMany(flag => flag.Names)));
        return [.. WithoutUsualName(_rows).Except(flags).Except(Present("altitude depth zlev")).Except(_mapped.Values)];
    }

    /// <summary>The columns whose names are those of no role, and of no variable.</summary>
    public static IEnumerable<int> WithoutUsualName(Rows rows)
    {
        string[] usual = string.Join(' ', [.. Names.Values, Variables]).Split(' ', '|');
        return Enumerable.Range(0, rows.Columns.Count).Except(usual.Select(rows.Find));
    }

    public string List(IEnumerable<int> columns, string separator) =>
        string.Join(separator, columns.Select(column => InputFile.Quote(_rows.Columns[column])));

    private int ColumnFor(string role)
    {
        if (_mapped.TryGetValue(role, out int mapped))
        {
            return mapped;
        }

        if (First(Convention.Names.GetValueOrDefault(role, [])) is >= 0 and var own)
        {
            return own;
        }

        if (Convention.Roles is { } roles)
        {
            return roles.TryGetValue(role, out string? name) ? _rows.Find(name) : -1;
        }

        // What the user groups by is no error sd, though it be called sigma. Of a channel and a station, both count.
        IEnumerable<int> taken = role == "error" ? _chosen : role == "group" ? Splitting() : [];
        IEnumerable<int[]> tiers = Names[role].Split('|').Select(tier => Present(tier).Except(taken).ToArray());
        int[] found = tiers.FirstOrDefault(tier => tier.Length > 0) ?? [-1];
        if (found is [var only])
        {
            return only;
        }

        string advice = role == "group"
            ? $"Choose with --group-by {_rows.Columns[found[0]]}, or give several with commas between them."
            : $"Choose with --column {role}=NAME.";
        throw new InputException($"{_rows.Path}: the {role} could be in {List(found, " or ")}. {advice}");
    }

    private int[] Present(string names) =>
        [
            .. names
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(_rows.Find)
                .Where(column => column >= 0 && !_mapped.ContainsValue(column))
                .Distinct(),
        ];
}
