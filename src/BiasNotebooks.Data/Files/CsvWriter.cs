using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Data;

/// <summary>Writes RFC 4180 rows with LF line ends. Numbers read back exactly, and text stays text in a spreadsheet.</summary>
/// <param name="writer">Takes each row as it ends. Without one, the rows are held.</param>
internal sealed class CsvWriter(TextWriter? writer)
{
    private static readonly SearchValues<char> NeedsQuotes = SearchValues.Create(",\"\r\n");
    private readonly char[] _room = new char[32];
    private char[] _text = [];
    private int _length;
    private bool _rowStarted;

    /// <summary>Writes a whole file atomically.</summary>
    public static void WriteFile(string path, Action<CsvWriter> write) => AtomicFile.WriteText(path, text => write(new CsvWriter(text)));

    /// <summary>Writes one row of strings, numbers and nulls (empty fields).</summary>
    public void Row(params IEnumerable<object?> fields)
    {
        foreach (object? field in fields)
        {
            _ = field switch
            {
                double number => Field(number),
                DateTime time => Field(time.ToString("O", CultureInfo.InvariantCulture)),
                _ => Field(Convert.ToString(field, CultureInfo.InvariantCulture)),
            };
        }

        EndRow();
    }

    /// <summary>Writes the shortest digits that read back as the same number.</summary>
    public CsvWriter Field(double number) => Append(ShortestDigits.Of(number, _room));

    /// <summary>Writes a time in UTC, with a fraction of a second only if it has one.</summary>
    public CsvWriter Field(DateTime time) => Append(TimeText.Show(time, _room));

    /// <summary>Writes text, after an apostrophe if a spreadsheet would otherwise run it as a formula.</summary>
    public CsvWriter Field(string? text) => Append(Quoted(text ?? ""));

    /// <summary>Writes what <see cref="Quoted"/> made, for text that comes in many rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CsvWriter Append(ReadOnlySpan<char> field)
    {
        if (_length + field.Length + 2 > _text.Length)
        {
            Array.Resize(ref _text, 2 * (_length + field.Length + 2));
        }

        if (_rowStarted)
        {
            _text[_length++] = ',';
        }

        field.CopyTo(_text.AsSpan(_length));
        _length += field.Length;
        _rowStarted = true;
        return this;
    }

    /// <summary>Writes many rows in their order, and makes their text on all cores.</summary>
    /// <param name="count">The number of rows.</param>
    /// <param name="write">Writes the row of a number, or nothing.</param>
    public void RowsInParallel(int count, Action<CsvWriter, int> write)
    {
        const int PartSize = 2048;
        Queue<Task<CsvWriter>> parts = [];
        CsvWriter Finish() => parts.Dequeue().GetAwaiter().GetResult().MoveTo(writer!);
        foreach (int first in Enumerable.Range(0, (count + PartSize - 1) / PartSize).Select(part => part * PartSize))
        {
            CsvWriter part = parts.Count < 4 * Environment.ProcessorCount ? new CsvWriter(null) : Finish();
            parts.Enqueue(Task.Run(() =>
            {
                for (int row = first; row < Math.Min(count, first + PartSize); row++)
                {
                    write(part, row);
                }

                return part;
            }));
        }

        while (parts.Count > 0)
        {
            Finish();
        }
    }

    public void EndRow()
    {
        _rowStarted = false;
        Append("\n");
        _rowStarted = false;
        if (writer is not null)
        {
            MoveTo(writer);
        }
    }

    public static string Quoted(string text)
    {
        text = LooksLikeFormula(text) ? "'" + text : text;
        bool needsQuotes = text.AsSpan().ContainsAny(NeedsQuotes) || text.AsSpan().Trim().Length != text.Length;
        return needsQuotes ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    private static bool LooksLikeFormula(string text) =>
        text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..]
        && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    private CsvWriter MoveTo(TextWriter target)
    {
        target.Write(_text, 0, _length);
        _length = 0;
        return this;
    }
}
