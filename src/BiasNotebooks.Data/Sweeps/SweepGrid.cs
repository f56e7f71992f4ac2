namespace BiasNotebooks.Data;

/// <summary>The table [sweep]: a list of values for each of some settings. Its points are every combination, the last setting varying fastest.</summary>
internal sealed class SweepGrid
{
    private const int MostPoints = 20_000;
    private const string Prefix = "sweep.";

    private readonly (string Key, object[] Values, string Place)[] _axes;

    public SweepGrid(OrderedDictionary<string, Setting> given)
    {
        _axes = [.. given.Where(pair => Holds(pair.Key) && pair.Value.Value is not null).Select(pair => Axis(pair.Key, pair.Value, given))];
        double count = _axes.Aggregate(1.0, (product, axis) => product * axis.Values.Length);
        Count = count <= MostPoints ? (int)count : throw new InputException($"{_axes[^1].Place}: the sweep has {count:G3} points, and the limit is {MostPoints}.");
    }

    public int Count { get; }

    public string[] Keys => [.. _axes.Select(axis => axis.Key)];

    /// <summary>Whether a dotted key belongs to the table.</summary>
    public static bool Holds(string key) => key == "sweep" || key.StartsWith(Prefix, StringComparison.Ordinal);

    public object[] ValuesAt(int point)
    {
        var values = new object[_axes.Length];
        for (int a = _axes.Length - 1; a >= 0; a--)
        {
            (point, int index) = Math.DivRem(point, _axes[a].Values.Length);
            values[a] = _axes[a].Values[index];
        }

        return values;
    }

    /// <summary>The settings of one point. A swept value acts like a <c>--set</c>, and messages about it name its line in the sweep.</summary>
    public OrderedDictionary<string, Setting> SettingsAt(int point, OrderedDictionary<string, Setting> given)
    {
        OrderedDictionary<string, Setting> settings = new(given.Where(pair => !Holds(pair.Key)));
        foreach (var (axis, value) in _axes.Zip(ValuesAt(point)))
        {
            settings[axis.Key] = new(value, axis.Place, IsOverride: true);
        }

        return settings;
    }

    private static (string, object[], string) Axis(string name, Setting setting, OrderedDictionary<string, Setting> given)
    {
        if (name == "sweep" || setting.Value is not object[] { Length: > 0 } values)
        {
            throw new InputException($"{setting.Place}: [sweep] takes a list of values for each setting, as in seed = [1, 2, 3].");
        }

        string key = name[Prefix.Length..];
        return given.GetValueOrDefault(key) is { IsOverride: true } flag ? throw new InputException($"{flag.Place}: {key} is swept. To fix it, write --set {name}=[VALUE].")
            : values.Select(SettingsText.Format).Distinct().Count() < values.Length ? throw new InputException($"{setting.Place}: {name} lists a value twice.")
            : (key, values, setting.Place);
    }
}
