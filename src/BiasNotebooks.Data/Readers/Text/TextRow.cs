using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace BiasNotebooks.Data;

/// <summary>One row of a text file, split into trimmed, unquoted cells. A space as separator means any run of blanks.</summary>
internal sealed class TextRow(string path, char separator, LineReader lines)
{
    private readonly List<(int Start, int Length, bool Quoted)> cells = [];
    private char[] characters = new char[128];
    private double[] numbers = [];
    private int used;

    /// <summary>The line on which the row starts.</summary>
    public long Line { get; private set; }

    public int Count => cells.Count;

    /// <summary>The number of characters that it holds.</summary>
    public int Length => used;

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Width { get; private set; }

    /// <summary>Whether the row starts with an unquoted # that is not a spreadsheet's error.</summary>
    public bool IsComment { get; private set; }

    /// <summary>Whether the file ends within this row's line.</summary>
    public bool Unterminated { get; private set; }

    public ReadOnlySpan<char> this[int cell] => cell < cells.Count ? characters.AsSpan(cells[cell].Start, cells[cell].Length) : [];

    public bool IsQuoted(int cell) => cell < cells.Count && cells[cell].Quoted;

    /// <summary>What <see cref="ParseNumbers"/> made of a cell, or NaN.</summary>
    public double Parsed(int cell) => cell < numbers.Length && cell < cells.Count ? numbers[cell] : double.NaN;

    /// <summary>Becomes the file's next row that holds anything, or returns false at the end.</summary>
    public bool Read()
    {
        while (lines.Read())
        {
            Line = lines.Number;
            Split(lines.Text);
            Unterminated = !lines.Terminated;
            if (Width > 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Reads the cells that are short numbers with a decimal point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ParseNumbers()
    {
        numbers = numbers.Length < cells.Count ? new double[cells.Count] : numbers;
        for (int cell = 0; cell < cells.Count; cell++)
        {
            numbers[cell] = NumberText.Short(this[cell], '.') ?? double.NaN;
        }
    }

    private void Split(ReadOnlySpan<char> rest)
    {
        cells.Clear();
        used = Width = 0;
        IsComment = rest.TrimStart() is ['#', ..] && !NumberText.StartsWithSpreadsheetError(rest.TrimStart());
        if (separator != ' ' && rest.Length < RowReader.MaxCells && !rest.Contains('"'))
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

            if (cells.Count == RowReader.MaxCells)
            {
                throw InputFile.Error(path, Line, $"the row has more than the limit of {RowReader.MaxCells} cells");
            }

            rest = rest[(stop + 1)..];
        }
    }

    /// <summary>The usual line, which can be taken in whole.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SplitUnquoted(ReadOnlySpan<char> line)
    {
        Append(line);
        int start = 0;
        for (int block = 0; block < line.Length; block += Vector128<ushort>.Count)
        {
            // The buffer has room for a whole vector after the line.
            var letters = Vector128.Create(MemoryMarshal.Cast<char, ushort>(characters.AsSpan(block)));
            uint separators = Vector128.Equals(letters, Vector128.Create((ushort)separator)).ExtractMostSignificantBits();
            for (; separators != 0 && block + BitOperations.TrailingZeroCount(separators) is var stop && stop < line.Length; separators &= separators - 1)
            {
                AddCell(line, start, stop);
                start = stop + 1;
            }
        }

        AddCell(line, start, line.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddCell(ReadOnlySpan<char> line, int start, int stop)
    {
        ReadOnlySpan<char> cell = line[start..stop];
        if (cell is not [> ' ' and <= '~', ..] || cell[^1] is not (> ' ' and <= '~'))
        {
            start = stop - cell.TrimStart().Length;
            cell = cell.Trim();
        }

        cells.Add((start, cell.Length, false));
        Width = cell.Length > 0 ? cells.Count : Width;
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
        if (used + text.Length + Vector128<ushort>.Count > characters.Length)
        {
            Array.Resize(ref characters, 2 * (used + text.Length));
        }

        text.CopyTo(characters.AsSpan(used));
        used += text.Length;
    }
}
