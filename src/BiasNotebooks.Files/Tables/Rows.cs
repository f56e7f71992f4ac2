namespace BiasNotebooks.Files;

/// <summary>
/// A file seen as rows with named columns, whatever contains them. A <see cref="Convention"/> says what they mean.
/// </summary>
public abstract class Rows(string path) : IDisposable
{
    /// <summary>Where the file is.</summary>
    public string Path => path;

    /// <summary>The names of the columns.</summary>
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>The current line, or the number of the current observation.</summary>
    public abstract long Line { get; }

    /// <summary>The kind of file, such as "text".</summary>
    public abstract string Container { get; }

    /// <summary>What a message calls a row.</summary>
    public virtual string RowName => "line";

    /// <summary>Whether the file is known to have no rows, and so may have no columns either.</summary>
    public virtual bool IsEmpty => false;

    /// <summary>Whether the file says that a column holds times, so that its text need not show it.</summary>
    public virtual bool HoldsTimes(int column) => false;

    /// <summary>The variables of the file that are no part of any row.</summary>
    public virtual IReadOnlyList<string> Unused => [];

    /// <summary>The unit that the file gives for a column, or null.</summary>
    public virtual string? Unit(int column) => null;

    /// <summary>The number that a flag's text stands for, where the file has both; otherwise NaN.</summary>
    public virtual double Code(int column) => double.NaN;

    /// <summary>The column with a name, or −1.</summary>
    public abstract int Find(string name);

    /// <summary>The column of the first of these names that the file has, or −1.</summary>
    public int FindAny(params string[] names) => names.Select(Find).FirstOrDefault(column => column >= 0, -1);

    /// <summary>Whether two names differ only in case, a unit in brackets, spaces, hyphens and underscores.</summary>
    public static bool IsSameName(string one, string other) => TableReader.Key(one) == TableReader.Key(other);

    /// <summary>Opens a text table.</summary>
    public static Rows OfText(string path, TextFormat? format) => new TableRows(TableReader.Open(path, format));

    /// <summary>Says that a file has no column of any of these names.</summary>
    public static string NoColumn(string[] names) =>
        $"there is no column named {string.Join(" or ", names.Select(name => InputFile.Quote(name)))}.";

    /// <summary>An error about a column that a file lacks, which lists those that it has.</summary>
    public static InputException Lacks(string path, IReadOnlyList<string> columns, string problem)
    {
        const int Shown = 40;
        string names = string.Join(", ", columns.Take(Shown).Select(name => InputFile.Quote(name)));
        return new($"{path}: {problem} The columns are {names}{(columns.Count > Shown ? ", …" : ".")}");
    }

    /// <summary>The column of the first of these names that the file has. It is an error if it has none.</summary>
    public int Require(params string[] names)
    {
        int column = FindAny(names);
        if (column < 0)
        {
            throw Lacks(NoColumn(names));
        }

        return column;
    }

    /// <summary>An error about a column that the file lacks.</summary>
    public InputException Lacks(string problem)
    {
        string others = string.Join(", ", Unused.Take(8).Select(name => InputFile.Quote(name)));
        return Lacks(
            Path,
            Columns,
            others == "" ? problem : $"{problem} Of another shape or type, and not read: {others}.");
    }

    /// <summary>Moves to the next row, or returns false at the end.</summary>
    public abstract bool Read();

    /// <summary>A cell's text, until the next row is read.</summary>
    public abstract ReadOnlySpan<char> Text(int column);

    /// <summary>A cell's number, or NaN if it is missing.</summary>
    public abstract double Number(int column);

    /// <summary>A cell's number if it is one with a decimal point, and otherwise NaN. Nothing is an error.</summary>
    public virtual double NumberIfAny(int column) => NumberText.Parse(Text(column), '.') ?? double.NaN;

    /// <summary>A cell's time in UTC, or null if it is missing.</summary>
    public abstract DateTime? Time(int column);

    /// <summary>A cell's number if the file holds it as one, with no text behind it; otherwise NaN.</summary>
    public virtual double StoredNumber(int column) => double.NaN;

    /// <summary>
    /// A function of the current row that gives what another does. A file of arrays calls that other only once for each
    /// channel, or for each place, if it reads no cell that varies with more. It must depend on the cells alone.
    /// Nothing is remembered of a row that the fills do not learn from.
    /// </summary>
    public virtual Func<T> Remembered<T>(Func<T> read, FillValues fills) => read;

    /// <summary>A column's text in every row, without moving from the current one.</summary>
    public virtual IEnumerable<string> Ahead(int column) => [];

    /// <summary>An error that names the file, the current row and perhaps a column.</summary>
    public abstract InputException Error(string cause, int column = -1);

    /// <inheritdoc/>
    public abstract void Dispose();
}
