namespace BiasNotebooks.Data;

/// <summary>Streams the lines of a text file without allocating. LF, CRLF and CR each end a line.</summary>
internal sealed class LineReader(string path) : IDisposable
{
    public const int MaxLength = 1 << 25;

    private readonly StreamReader reader = TextEncoding.Open(path);
    private char[] buffer = new char[1 << 15];
    private int start, length, next, end;
    private bool afterReturn;

    /// <summary>The number of the current line, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>Whether a line break follows the current line.</summary>
    public bool Terminated { get; private set; }

    /// <summary>The current line, valid until the next is read. Joined files may have a byte-order mark on any line.</summary>
    public ReadOnlySpan<char> Text => buffer.AsSpan(start, length).TrimStart('\uFEFF');

    public bool Read()
    {
        if (afterReturn && (next < end || Fill()) && buffer[next] == '\n')
        {
            next++;
        }

        int searched = 0, found;
        while ((found = buffer.AsSpan(next + searched, end - next - searched).IndexOfAny('\r', '\n')) < 0)
        {
            searched = end - next;
            if (!Fill())
            {
                (start, length, next, afterReturn) = (next, searched, end, false);
                if (length == 0 || Text is "\u001A")
                {
                    return false;
                }

                Terminated = false;
                Number++;
                return true;
            }
        }

        (start, length) = (next, searched + found);
        next += length + 1;
        afterReturn = buffer[next - 1] == '\r';
        Terminated = true;
        Number++;
        return true;
    }

    public void Dispose() => reader.Dispose();

    private bool Fill()
    {
        Array.Copy(buffer, next, buffer, 0, end - next);
        (next, end) = (0, end - next);
        if (end == buffer.Length)
        {
            if (end >= MaxLength)
            {
                throw InputFile.Error(path, Number + 1, $"the line is longer than the limit of {MaxLength} characters");
            }

            Array.Resize(ref buffer, 2 * end);
        }

        int read = reader.Read(buffer.AsSpan(end));
        end += read;
        return read > 0;
    }
}
