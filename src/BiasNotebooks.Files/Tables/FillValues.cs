using System.Globalization;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Files;

/// <summary>
/// The values that stand for "missing" in some files: those that the user names, and the usual fills that are found.
/// </summary>
/// <remarks>
/// Whether −999 is a fill depends on the rest of its column, which is not known until the end. So each is judged by the
/// values so far, and the files are read a second time only if the end changes a verdict.
/// </remarks>
public sealed class FillValues
{
    private readonly Dictionary<string, FillColumn> _columns = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> _groups = [];
    private readonly float[] _numbers;

    /// <summary>Starts with the user's marks of a missing value. "none" stops the search for the usual ones.</summary>
    public FillValues(IReadOnlyList<string> named)
    {
        static double Number(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : double.NaN;
        IsSearching = !named.Contains("none");
        _numbers = [.. named.Select(Number).Where(double.IsFinite).Select(value => (float)value)];
        Words = [.. named.Where(text => text != "none" && double.IsNaN(Number(text)))];
    }

    /// <summary>Whether the usual fills are looked for.</summary>
    internal bool IsSearching { get; }

    /// <summary>Whether every column has been seen whole.</summary>
    internal bool IsSettled { get; private set; }

    /// <summary>
    /// Whether the values being read show what is usual in their columns. Those of a flagged row do not.
    /// </summary>
    public bool IsLearning { get; set; } = true;

    /// <summary>The user's marks that are not numbers.</summary>
    public string[] Words { get; }

    /// <summary>Says which numbers were taken for fills, apart from those that could be nothing else.</summary>
    public string? Warning
    {
        get
        {
            string[] found = [.. from column in _columns
                                 from fill in column.Value.Found.Where(fill => Math.Abs(fill) < 1e9)
                                 select FormattableString.Invariant($"{fill:G7} in {InputFile.Quote(column.Key)}")];
            return found.Length == 0
                ? null
                : $"Taken for fill values, and left out: {string.Join(", ", found.Take(8))}. If they are real, add --missing none.";
        }
    }

    /// <summary>Reads files, if need be twice.</summary>
    /// <param name="named">The user's marks of a missing value. "none" stops the search for the usual ones.</param>
    /// <param name="read">Reads all the files, with every number passed through its column.</param>
    public static T Read<T>(IReadOnlyList<string> named, Func<FillValues, T> read)
        where T : class
    {
        var fills = new FillValues(named);
        T? result = read(fills);
        fills.IsSettled = true;
        if (fills._columns.Values.Sum(column => column.Reconsider()) > 0)
        {
            // The first result may be large, and must not be held beside the second.
            result = null;
        }

        return result ?? read(fills);
    }

    /// <summary>The column of a name, in all the files.</summary>
    public FillColumn Column(string name, FillColumn.Kind kind = FillColumn.Kind.Quantity) =>
        _columns.TryGetValue(name, out FillColumn? column) ? column : _columns[name] = new FillColumn(this, kind);

    /// <summary>A number for a group, from 1. Number 0 is all groups together.</summary>
    public int NumberOf(string group) =>
        _groups.TryGetValue(group, out int number) ? number : _groups[group] = _groups.Count + 1;

    /// <remarks>A file may hold in single precision what the user names in double.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsNamed(double value) => _numbers.Length > 0 && _numbers.Contains((float)value);
}
