using System.Globalization;

namespace BiasNotebooks.Files;

/// <summary>Streams the rows of a table with named columns, in any of the forms in docs/file-formats.md.</summary>
internal sealed class TableReader : IDisposable
{
    private const long LongFile = 1 << 20;
    private readonly RowReader rows;
    private readonly NumbersAhead? numbersAhead;
    private readonly NumberReader numbers;
    private readonly TextFormat format;
    private readonly long headerEnd;
    private readonly string[] columns, units;
    private readonly (bool DayFirst, long Line)?[] orders;
    private readonly bool[] searched;
    private (int Column, string Text, DateTime Time) lastTime = (-1, "", default);

    private TableReader(string path, TextFormat format, char separator, TableHeader header)
    {
        this.format = format;
        headerEnd = header.LastLine;
        units = header.Units;
        columns = [.. header.Names.Select(name => Unprotect(name).ToString())];
        orders = new (bool, long)?[columns.Length];
        searched = new bool[columns.Length];
        rows = new RowReader(path, separator, format);
        numbers = new NumberReader(rows, headerEnd + 1, Error);
        bool isWorthACore = Environment.ProcessorCount > 1 && new FileInfo(path).Length > LongFile;
        numbersAhead = isWorthACore ? new NumbersAhead(rows, columns.Length) : null;
    }

    public string Path => rows.Path;

    public IReadOnlyList<string> Columns => columns;

    /// <summary>The line of the file on which the current row starts, from 1.</summary>
    public long Line => rows.Line;

    public static TableReader Open(string path, TextFormat? format = null)
    {
        format ??= new TextFormat();
        TextSample sample = TextSample.Take(path, format);
        return new TableReader(path, format, sample.Separator, TableHeader.Find(path, sample));
    }

    /// <summary>
    /// The column of the first name that the table has, or −1. Case, a unit in brackets, spaces, hyphens and
    /// underscores are ignored.
    /// </summary>
    public int Find(params ReadOnlySpan<string> names)
    {
        foreach (string name in names)
        {
            string key = Key(name);
            int[] found = [.. Enumerable.Range(0, columns.Length).Where(i => Key(columns[i]) == key)];
            if (name.AsSpan().ContainsAny('(', '[') && found.Length > 1)
            {
                int[] exact = [.. found.Where(i => columns[i].Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))];
                found = exact.Length > 0 ? exact : found;
            }

            if (found is [var first, var second, ..])
            {
                throw new InputException(
                    $"{Path}: columns {first + 1} ({InputFile.Quote(columns[first])}) and {second + 1} ({InputFile.Quote(columns[second])}) have the same name. Rename one.");
            }

            if (found is [var only])
            {
                return only;
            }
        }

        return -1;
    }

    /// <summary>A column's unit, from the brackets after its name or from the row of units, or null.</summary>
    public string? Unit(int column)
    {
        string name = columns[column].Trim();
        string? unit = UnitStart(name) is > 0 and var start ? name[start..] : units.ElementAtOrDefault(column);
        return unit?.Trim('(', ')', '[', ']', ' ');
    }

    /// <summary>Moves to the next row of data, or returns false at the end.</summary>
    public bool Read()
    {
        while (rows.Read())
        {
            numbersAhead?.MoveNext();
            if (rows.Line <= headerEnd)
            {
                continue;
            }

            bool fits = rows.Count >= columns.Length && rows.Width <= columns.Length;

            // A group may be called "#5", so a row with every column and some value is data.
            if (rows.IsComment && !(fits && rows[0] is not (['#'] or ['#', ' ', ..]) && new SampleRow(rows).Values > 0))
            {
                continue;
            }

            if (!fits)
            {
                throw Error(
                    $"the row has {rows.Count} {(rows.Count == 1 ? "cell" : "cells")} and the header has {columns.Length}"
                        + (
                            rows.Count < columns.Length ? (rows.Unterminated ? ". The file seems to be cut short" : "")
                            : rows.Separator == ','
                                ? ". Put quotes around a cell that holds a comma; for one column of decimal commas, add --decimal-comma"
                            : ". Put quotes around a cell that holds the separator"));
            }

            return true;
        }

        return false;
    }

    /// <summary>A cell's text, valid until the next row is read.</summary>
    public ReadOnlySpan<char> Text(int column) => Unprotect(rows[column]);

    /// <summary>A cell's finite number, or NaN if it is missing.</summary>
    public double Number(int column) => numbers.Read(column, ParsedAhead(column));

    /// <summary>A cell's number with a decimal point, if another core has parsed it, and otherwise NaN.</summary>
    public double ParsedAhead(int column) => numbersAhead?[column] ?? double.NaN;

    /// <summary>A cell's time in UTC, or null if it is missing.</summary>
    public DateTime? Time(int column)
    {
        ReadOnlySpan<char> text = rows[column];
        if (NumberText.IsMissing(text) || text is "NaT")
        {
            return null;
        }

        if (TimeText.Iso(text) is { } usual)
        {
            return usual;
        }

        // Neighbouring rows often have the same time, and other spellings are slow to read.
        if (column != lastTime.Column || !text.SequenceEqual(lastTime.Text))
        {
            DateTime time = TimeText.Parse(TimeText.WholeNumber(text), format.DayFirst) ?? SettleOrder(text, column);
            lastTime = (column, text.ToString(), time);
        }

        return lastTime.Time;
    }

    /// <summary>A column's cells from the first row to the last, without moving from the current row.</summary>
    public IEnumerable<(long Line, string Text)> Ahead(int column)
    {
        using RowReader ahead = rows.Again();
        while (ahead.Read())
        {
            if (ahead.Line > headerEnd && !ahead.IsComment)
            {
                yield return (ahead.Line, ahead[column].ToString());
            }
        }
    }

    /// <summary>An error that names the file, the current line and perhaps a column.</summary>
    public InputException Error(string cause, int column = -1) =>
        InputFile.Error(
            Path,
            Line,
            cause,
            column < 0 ? null
                : columns[column].Length > 0 ? InputFile.Quote(columns[column])
                : (column + 1).ToString(CultureInfo.InvariantCulture));

    public void Dispose()
    {
        numbersAhead?.Dispose();
        rows.Dispose();
    }

    /// <summary>Drops the apostrophe that <see cref="CsvWriter"/> puts before text like a formula.</summary>
    private static ReadOnlySpan<char> Unprotect(ReadOnlySpan<char> text) =>
        text is ['\'', .. var rest] && rest.TrimStart() is ['=' or '+' or '-' or '@', ..] ? rest : text;

    /// <summary>
    /// Equal for names that differ only in case, a unit in brackets, spaces, hyphens and underscores.
    /// </summary>
    public static string Key(string name)
    {
        name = name.Trim();
        int unit = UnitStart(name);
        name = (unit > 0 ? name[..unit] : name).Trim().ToUpperInvariant();
        string key = string.Concat(name.Where(c => c is not ('-' or '_' or '\u2212') && !char.IsWhiteSpace(c)));

        // "o-b" is a departure, and "ob" an observation.
        return key.Length == 2 && name.Length > 2 && key.All(char.IsLetter) ? key.Insert(1, "-") : key;
    }

    private static int UnitStart(string name) =>
        name.EndsWith(')') ? name.IndexOf('(') : name.EndsWith(']') ? name.IndexOf('[') : -1;

    private DateTime SettleOrder(ReadOnlySpan<char> text, int column)
    {
        DateTime? dayFirst = TimeText.Parse(text, true), monthFirst = TimeText.Parse(text, false);
        if ((dayFirst ?? monthFirst) is null)
        {
            throw Error(
                $"{InputFile.Quote(text)} is not a date or time such as 2024-01-31 or 2024-01-31T06:00:00Z",
                column);
        }

        if (format.DayFirst is { } given)
        {
            throw Error(
                $"{InputFile.Quote(text)} is not a date under {(given ? "--day-first" : "--month-first")}",
                column);
        }

        if (!TimeText.HasFullYear(text))
        {
            throw Error(
                $"{InputFile.Quote(text)} has a year of two digits, so its order is unclear. If the year is last, add --day-first or --month-first",
                column);
        }

        if (!searched[column])
        {
            searched[column] = true;
            orders[column] = SearchOrder(column);
        }

        if (orders[column] is not { } order)
        {
            if (dayFirst != monthFirst)
            {
                throw Error(
                    $"{InputFile.Quote(text)} may have the day or the month first, and nothing in the column tells which. Add --day-first or --month-first",
                    column);
            }

            return dayFirst!.Value;
        }

        return (order.DayFirst ? dayFirst : monthFirst)
            ?? throw Error(
                $"{InputFile.Quote(text)} does not have the {(order.DayFirst ? "day" : "month")} first, as line {order.Line} does",
                column);
    }

    /// <summary>Looks down a column for a date that can be read in one order only.</summary>
    private (bool, long)? SearchOrder(int column)
    {
        foreach (var (line, text) in Ahead(column))
        {
            bool dayFirst = TimeText.Parse(text, true) is not null;
            if (dayFirst != TimeText.Parse(text, false) is not null)
            {
                return (dayFirst, line);
            }
        }

        return null;
    }
}
