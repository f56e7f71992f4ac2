namespace BiasNotebooks.Correction;

/// <summary>The files behind a table. A row's key is its line, counted on through one file after another.</summary>
internal sealed class Provenance
{
    private readonly List<FileDescription> _files = [];
    private readonly List<int> _firstKeys = [];
    private int _lastKey;

    public IReadOnlyList<FileDescription> Files => _files;

    /// <summary>What a message calls the table.</summary>
    public string Name => _files.Count == 0 ? "The table" : string.Join(", ", _files.Take(3).Select(file => file.Path));

    public void Begin(FileDescription file)
    {
        _files.Add(file);
        _firstKeys.Add(++_lastKey);
    }

    /// <summary>The key of a line or record of the file that was begun last.</summary>
    public int KeyOf(long line)
    {
        long key = _firstKeys[^1] + line;
        if (key >= int.MaxValue)
        {
            throw new InputException($"{_files[^1].Path}: the files have 2³¹ lines or more, which is the limit.");
        }

        _lastKey = Math.Max(_lastKey, (int)key);
        return (int)key;
    }

    /// <summary>The number of a key's file, or −1 for a row that came from none.</summary>
    public int FileOf(int key)
    {
        if (_firstKeys is [.., var last] && key >= last)
        {
            return _firstKeys.Count - 1;
        }

        int found = _firstKeys.BinarySearch(key);
        return found < 0 ? ~found - 1 : found;
    }

    public int LineOf(int key) => FileOf(key) is >= 0 and var file ? key - _firstKeys[file] : 0;
}
