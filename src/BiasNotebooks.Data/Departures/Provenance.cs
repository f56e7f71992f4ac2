using BiasNotebooks.Correction;

namespace BiasNotebooks.Data;

/// <summary>The files behind a table of departures. A row's key is its line, counted on through one file after another.</summary>
internal sealed class Provenance : IDepartureSource
{
    private readonly List<string> _files = [];
    private readonly List<int> _firstKeys = [];
    private int _lastKey;

    public IReadOnlyList<string> Files => _files;

    public string Name => string.Join(", ", _files.Take(3));

    /// <summary>That of a table, which is empty if the table was not read from files.</summary>
    public static Provenance Of(DepartureTable table) => table.Notes.Source as Provenance ?? new();

    public void Begin(string path)
    {
        _files.Add(path);
        _firstKeys.Add(++_lastKey);
    }

    /// <summary>The key of a line or record of the file that was begun last.</summary>
    public int KeyOf(long line)
    {
        long key = _firstKeys[^1] + line;
        if (key >= int.MaxValue)
        {
            throw new InputException($"{_files[^1]}: the files have 2³¹ lines or more, which is the limit.");
        }

        _lastKey = Math.Max(_lastKey, (int)key);
        return (int)key;
    }

    public int InputOf(int key) => _firstKeys.BinarySearch(key) is var found && found < 0 ? ~found - 1 : found;

    public string Locate(int key) => FormattableString.Invariant($"{this[key].File}, line {this[key].Line}");

    public (string File, int Line) this[int key] => InputOf(key) is >= 0 and var file ? (_files[file], key - _firstKeys[file]) : ("", 0);
}
