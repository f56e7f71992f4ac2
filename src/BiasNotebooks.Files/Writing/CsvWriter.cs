using System.Buffers;
using System.Globalization;
using nietras.SeparatedValues;

namespace BiasNotebooks.Files;

/// <summary>Writes RFC 4180 rows. Numbers read back exactly, and text stays text in a spreadsheet.</summary>
/// <param name="writer">Takes each row as it ends.</param>
/// <param name="separator">What stands between two fields.</param>
/// <param name="culture">How numbers are written. The default has a decimal point.</param>
public sealed class CsvWriter(TextWriter writer, char separator = ',', CultureInfo? culture = null) : IDisposable
{
    // One thread can write about as much text as four can make, so more than a few would only queue.
    private const int RowsInAPart = 2048, MostThreads = 6;

    private readonly SearchValues<char> _needsQuotes = SearchValues.Create(separator, '"', '\r', '\n');

    // Only text can need quotes. Sep's own escaping would search every digit too, which doubles the time.
    private readonly SepWriter _rows = new SepWriterOptions(new Sep(separator))
    {
        WriteHeader = false,
        CultureInfo = culture ?? CultureInfo.InvariantCulture,
        DisableColCountCheck = true,
        ColNotSetOption = SepColNotSetOption.Skip,
    }.To(writer, leaveOpen: true);

    private readonly List<RecentText> _recent = [];
    private int _column;

    internal char Separator => separator;

    internal CultureInfo Culture => culture ?? CultureInfo.InvariantCulture;

    internal char DecimalMark { get; } = culture?.NumberFormat.NumberDecimalSeparator[0] ?? '.';

    /// <summary>Writes a whole file atomically, with LF line ends.</summary>
    public static void WriteFile(string path, Action<CsvWriter> write) => AtomicFile.WriteText(path, text =>
    {
        using var csv = new CsvWriter(text);
        write(csv);
    });

    /// <summary>The same for many rows, whose text is made on several cores.</summary>
    /// <param name="path">The file.</param>
    /// <param name="header">Its first row.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="write">Writes the row of a number, or nothing.</param>
    public static void WriteFile(string path, IEnumerable<string> header, int count, Action<CsvWriter, int> write)
    {
        void Fill(MemoryStream bytes, int first)
        {
            Pulse.Beat();
            bytes.SetLength(0);
            using TextWriter text = AtomicFile.TextOn(bytes, bufferSize: 1 << 12);
            using var part = new CsvWriter(text);
            if (first == 0)
            {
                part.Row(header);
            }

            for (int row = first; row < Math.Min(count, first + RowsInAPart); row++)
            {
                write(part, row);
            }
        }

        AtomicFile.Write(path, file =>
        {
            var turns = new Turns();
            using ThreadLocal<MemoryStream> buffers = new(() => new());
            Parallelism.For(1 + (count / RowsInAPart), Math.Min(Environment.ProcessorCount, MostThreads), part =>
            {
                // The thread that made a part writes it, while it is still in that core's cache.
                MemoryStream bytes = buffers.Value!;
                try
                {
                    Fill(bytes, part * RowsInAPart);
                }
                finally
                {
                    turns.Take(part, () => bytes.WriteTo(file));
                }
            });
        });
    }

    /// <summary>Writes one row of strings, numbers, times and nulls, which are empty fields.</summary>
    public void Row(params IEnumerable<object?> fields)
    {
        using CsvRow row = NewRow();
        foreach (object? field in fields)
        {
            row.Add(field);
        }
    }

    /// <summary>Starts a row, which is written when it is disposed.</summary>
    public CsvRow NewRow()
    {
        _column = 0;
        return new CsvRow(_rows.NewRow(), this);
    }

    /// <summary>Leaves the writer open.</summary>
    public void Dispose() => _rows.Dispose();

    internal int NextColumn() => _column++;

    internal RecentText RecentIn(int column)
    {
        while (_recent.Count <= column)
        {
            _recent.Add(new());
        }

        return _recent[column];
    }

    /// <summary>
    /// Text as a field: after an apostrophe if a spreadsheet would run it as a formula, and quoted if need be.
    /// </summary>
    internal string Protected(string text)
    {
        bool looksLikeFormula = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..]
            && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _);
        text = looksLikeFormula ? "'" + text : text;

        bool needsQuotes = text.AsSpan().ContainsAny(_needsQuotes) || text.AsSpan().Trim().Length != text.Length;
        return needsQuotes ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
