using System.Runtime.ExceptionServices;

namespace BiasNotebooks.Data;

/// <summary>Streams a text file's rows. In a long file, another thread splits the next batch of rows while this one is used.</summary>
internal sealed class RowReader : IDisposable
{
    public const int MaxCells = 1 << 20;
    private const int LongFile = 10_000, BatchRows = 1024, BatchCharacters = 1 << 17;

    private readonly LineReader lines;
    private TextRow row;
    private Batch batch = new();
    private Task<Batch>? ahead;
    private int position;

    public RowReader(string path, char separator)
    {
        (Path, Separator, lines) = (path, separator, new LineReader(path));
        row = new TextRow(path, separator, lines);
    }

    public string Path { get; }

    public char Separator { get; }

    /// <inheritdoc cref="TextRow.Line"/>
    public long Line => row.Line;

    public int Count => row.Count;

    /// <inheritdoc cref="TextRow.Width"/>
    public int Width => row.Width;

    /// <inheritdoc cref="TextRow.IsComment"/>
    public bool IsComment => row.IsComment;

    /// <inheritdoc cref="TextRow.Unterminated"/>
    public bool Unterminated => row.Unterminated;

    public ReadOnlySpan<char> this[int cell] => row[cell];

    public bool IsQuoted(int cell) => row.IsQuoted(cell);

    /// <summary>A cell's value with a decimal point, if that was read ahead. Otherwise NaN.</summary>
    public double Parsed(int cell) => row.Parsed(cell);

    /// <summary>Moves to the next row that holds anything, or returns false at the end.</summary>
    public bool Read()
    {
        if (ahead is null && row.Line < LongFile)
        {
            return row.Read();
        }

        while (position == batch.Count)
        {
            batch.Fault?.Throw();
            if (batch.IsLast)
            {
                return false;
            }

            Batch spent = batch;
            (batch, position) = (ahead?.GetAwaiter().GetResult() ?? Fill(new Batch()), 0);
            ahead = batch.IsLast ? Task.FromResult(spent) : Task.Run(() => Fill(spent));
        }

        row = batch.Rows[position++];
        return true;
    }

    public void Dispose()
    {
        ahead?.Wait();
        lines.Dispose();
    }

    /// <summary>A fault is kept until the rows before it have been used, so that the first in the file is the one reported.</summary>
    private Batch Fill(Batch next)
    {
        next.Count = 0;
        try
        {
            for (int characters = 0; next.Count < BatchRows && characters < BatchCharacters; next.Count++)
            {
                TextRow filled = next.Rows[next.Count] ??= new TextRow(Path, Separator, lines);
                if (!filled.Read())
                {
                    next.IsLast = true;
                    break;
                }

                filled.ParseNumbers();
                characters += filled.Length;
            }
        }
        catch (Exception problem)
        {
            (next.Fault, next.IsLast) = (ExceptionDispatchInfo.Capture(problem), true);
        }

        return next;
    }

    private sealed class Batch
    {
        public TextRow[] Rows => field ??= new TextRow[BatchRows];

        public int Count { get; set; }

        public bool IsLast { get; set; }

        public ExceptionDispatchInfo? Fault { get; set; }
    }
}
