using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Correction;

/// <summary>The groups of one run, and the weight of each of its rows.</summary>
internal sealed class CorrectedGroups
{
    private const int Most = 200_000;

    private readonly DepartureCorrection _settings;
    private readonly Dictionary<string, CorrectedGroup> _named = [];
    private readonly CorrectedGroup[] _numbered;
    private readonly Lazy<double[]> _usualSds;
    private readonly Fading? _givenFading;
    private double[]? _discounts;

    /// <param name="settings">The settings.</param>
    /// <param name="table">The rows.</param>
    /// <param name="isWeighted">Whether the chain's rows have error sds, though these may have none.</param>
    public CorrectedGroups(DepartureCorrection settings, DepartureTable table, bool isWeighted = false)
    {
        Require.That(
            table.GroupNames.Count <= Most,
            $"There are more than {Most:N0} groups, which is the limit. Group a continuous column by bands.");
        _settings = settings;
        Table = table;
        _numbered = [.. table.GroupNames.Select(Named)];
        IsWeighted = isWeighted || table.ErrorSds.Any(IsUsable);
        HasSystem = table.AppliedCorrections.Any(applied => applied != 0);
        Levels = new(table);
        _usualSds = new(() => Array.ConvertAll(table.ByGroup(), UsualSd));
        _givenFading = settings.Memory is not { } memory
            ? null
            : new(memory == TimeSpan.MaxValue ? double.PositiveInfinity : memory / settings.Window);
    }

    /// <summary>Whether their coefficients come from an earlier run, and are only applied.</summary>
    public bool AreStored { get; init; }

    /// <summary>Whether the table has the corrections of the system that made it.</summary>
    public bool HasSystem { get; }

    public DepartureTable Table { get; }

    public Levels Levels { get; }

    /// <summary>Whether the table has error sds. If not, all rows weigh the same.</summary>
    public bool IsWeighted { get; }

    /// <summary>The table's groups, and those of an earlier run that have been asked for.</summary>
    public IEnumerable<CorrectedGroup> All => _named.Values;

    /// <summary>The same groups and weights, with nothing learnt.</summary>
    public CorrectedGroups Afresh() => new(_settings, Table, IsWeighted) { _discounts = _discounts };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CorrectedGroup Of(int row) => _numbered[Table.Groups[row]];

    public CorrectedGroup Named(string name)
    {
        if (!_named.TryGetValue(name, out CorrectedGroup? group))
        {
            group = _named[name] = new CorrectedGroup(name, _settings, Table);
        }

        return group;
    }

    /// <summary>How a block's sums fade: as the user says, or else by the longest memory of its groups.</summary>
    public Fading FadingOf(Block block) =>
        _givenFading
        ?? block.Members.Select(place => Named(place.Name).History?.Fading).MaxBy(fading => fading?.Memory)
        ?? new(MemoryChoice.Usual);

    /// <summary>A row's error sd. One that has none counts as much as is usual in its group.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ErrorSd(int row)
    {
        double own = Table.ErrorSds[row];
        return !IsWeighted ? 1 : IsUsable(own) ? own : _usualSds.Value[Table.Groups[row]];
    }

    /// <summary>The inverse of the weight that the fit gives a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Variance(int row)
    {
        double sd = ErrorSd(row);
        return _discounts is null ? sd * sd : sd * sd / _discounts[row];
    }

    /// <summary>Leaves a row only a share of its weight.</summary>
    public void Discount(int row, double share)
    {
        _discounts ??= [.. Enumerable.Repeat(1.0, Table.Count)];
        _discounts[row] = share;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsUsable(double sd) => sd is > 1e-150 and < 1e150;

    /// <summary>The median of a group's error sds, or without any the scatter of its departures.</summary>
    private double UsualSd(int[] rows)
    {
        double stated = rows.Select(row => Table.ErrorSds[row]).Where(IsUsable).Median();
        double scatter = RobustSpread.Of([.. rows.Select(row => Table.Values[row])], fitted: 0, resolution: 0).Sd;
        return IsUsable(stated) ? stated : IsUsable(scatter) ? scatter : 1;
    }
}
