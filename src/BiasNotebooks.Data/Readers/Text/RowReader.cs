namespace BiasNotebooks.Data;

/// <summary>Splits lines into trimmed, unquoted cells, and passes over rows that hold nothing. A space as separator means any run of blanks.</summary>
internal sealed class RowReader(string path, char separator) : IDisposable
{
    public const int MaxCells = 1 << 20;

    private readonly LineReader lines = new(path);
    private readonly List<(int Start, int Length, bool Quoted)> cells = [];
    private char[] characters = new char[1024];
    private int used;

    public string Path => path;

    public char Separator => separator;

    /// <summary>The line on which the row starts.</summary>
    public long Line { get; private set; }

    public int Count => cells.Count;

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Width { get; private set; }

    /// <summary>Whether the row starts with an unquoted # that is not a spreadsheet's error.</summary>
    public bool IsComment { get; private set; }

    /// <summary>Whether the file ends within this row's line.</summary>
    public bool Unterminated => !lines.Terminated;

    public ReadOnlySpan<char> this[int cell] => cell < cells.Count ? characters.AsSpan(cells[cell].Start, cells[cell].Length) : [];

    public bool IsQuoted(int cell) => cell < cells.Count && cells[cell].Quoted;

    public bool Read()
    {
        while (lines.Read())
        {
            Line = lines.Number;
            Split(lines.Text);
            if (Width > 0)
            {
                return true;
            }
        }

        return false;
    }

    public void Dispose() => lines.Dispose();

    private void Split(ReadOnlySpan<char> rest)
    {
        cells.Clear();
        used = Width = 0;
        IsComment = rest.TrimStart() is ['#', ..] && !NumberText.StartsWithSpreadsheetError(rest.TrimStart());
        if (separator != ' ' && rest.Length < MaxCells && !rest.Contains('"'))
        {
            SplitUnquoted(rest);
            return;
        }

        while (true)
        {
            while (rest.Length > 0 && char.IsWhiteSpace(rest[0]) && (rest[0] != separator || separator == ' '))
            {
                rest = rest[1..];
            }

            if (separator == ' ' && rest.IsEmpty)
            {
                return;
            }

            int start = used;
            bool quoted = rest is ['"', ..] && (!IsComment || rest[1..].Contains('"'));
            if (quoted)
            {
                rest = Unquote(rest[1..]);
            }

            int stop = separator == ' ' ? rest.IndexOfAny(' ', '\t') : rest.IndexOf(separator);
            Append((stop < 0 ? rest : rest[..stop]).TrimEnd());
            cells.Add((start, used - start, quoted));

            // pandas writes "" for a gap in a single column.
            Width = used > start || (quoted && separator == TextSample.NoSeparator) ? cells.Count : Width;
            if (stop < 0)
            {
                return;
            }

            if (cells.Count == MaxCells)
            {
                throw InputFile.Error(path, Line, $"the row has more than the limit of {MaxCells} cells");
            }

            rest = rest[(stop + 1)..];
        }
    }

    /// <summary>The usual line, which can be taken in whole.</summary>
    private void SplitUnquoted(ReadOnlySpan<char> line)
    {
        Append(line);
        for (int start = 0, stop = 0; stop <= line.Length; stop++)
        {
            if (stop == line.Length || line[stop] == separator)
            {
                ReadOnlySpan<char> cell = line[start..stop].TrimStart();
                int length = cell.TrimEnd().Length;
                cells.Add((stop - cell.Length, length, false));
                Width = length > 0 ? cells.Count : Width;
                start = stop + 1;
            }
        }
    }

    /// <summary>Takes in a quoted cell, which may run over several lines, and returns what follows its closing quote.</summary>
    private ReadOnlySpan<char> Unquote(ReadOnlySpan<char> rest)
    {
        while (true)
        {
            int quote = rest.IndexOf('"');
            if (quote < 0)
            {
                Append(rest);
                Append("\n");
                if (used > LineReader.MaxLength || !lines.Read())
                {
                    throw InputFile.Error(path, Line, "a quotation mark opens here and is never closed. The file may be cut short");
                }

                rest = lines.Text;
                continue;
            }

            bool doubled = rest[(quote + 1)..] is ['"', ..];
            Append(rest[..(doubled ? quote + 1 : quote)]);
            rest = rest[(quote + (doubled ? 2 : 1))..];
            if (!doubled)
            {
                // Otherwise two stray marks would swallow the rows between them.
                bool endsCell = rest.IsWhiteSpace() || rest[0] == separator || rest.TrimStart()[0] == separator;
                return endsCell || lines.Number == Line
                    ? rest
                    : throw InputFile.Error(path, Line, $"a quotation mark opens here, and the next, on line {lines.Number}, does not end a cell");
            }
        }
    }

    private void Append(ReadOnlySpan<char> text)
    {
        if (used + text.Length > characters.Length)
        {
            Array.Resize(ref characters, 2 * (used + text.Length));
        }

        text.CopyTo(characters.AsSpan(used));
        used += text.Length;
    }
}
