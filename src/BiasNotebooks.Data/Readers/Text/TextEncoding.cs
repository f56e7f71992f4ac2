using System.Text;

namespace BiasNotebooks.Data;

/// <summary>Tells a file's encoding from its first bytes.</summary>
internal static class TextEncoding
{
    private static readonly Encoding Utf8OrWindows = Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new WindowsFallback());

    public static StreamReader Open(string path)
    {
        FileStream stream = InputFile.Open(path);
        Span<byte> head = stackalloc byte[512];
        head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        stream.Position = 0;
        Encoding? encoding = Detect(head);
        string? refusal = head switch
        {
            [0x1F, 0x8B, ..] => "this is a gzip archive. Unpack it first.",
            [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => "this is a workbook or a zip archive. Save the table as CSV.",
            [0x43, 0x44, 0x46, 1 or 2 or 5, ..] or [0x89, 0x48, 0x44, 0x46, ..] => "this is a netCDF or HDF file. Export the values as CSV.",
            [0x93, 0x4E, 0x55, 0x4D, ..] => "this is a NumPy binary file. Write it with numpy.savetxt.",
            _ => encoding is null ? "this is a binary file, and text is needed." : null,
        };
        if (refusal is not null)
        {
            stream.Dispose();
            throw new InputException($"{path}: {refusal}");
        }

        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false, 1 << 14);
    }

    private static Encoding? Detect(ReadOnlySpan<byte> head)
    {
        int evenZeros = 0, oddZeros = 0;
        for (int i = 0; i + 1 < head.Length; i += 2)
        {
            evenZeros += head[i] == 0 ? 1 : 0;
            oddZeros += head[i + 1] == 0 ? 1 : 0;
        }

        return head switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ when evenZeros + oddZeros == 0 => Utf8OrWindows,
            _ when oddZeros > head.Length / 4 && oddZeros > 8 * evenZeros => Encoding.Unicode,
            _ when evenZeros > head.Length / 4 && evenZeros > 8 * oddZeros => Encoding.BigEndianUnicode,
            _ => null,
        };
    }

    /// <summary>Reads bytes that are not UTF-8 as Windows-1252, so that no first pass has to look for them.</summary>
    private sealed class WindowsFallback : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Characters();

        private sealed class Characters : DecoderFallbackBuffer
        {
            private static readonly Encoding Windows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
            private string text = "";
            private int next;

            public override int Remaining => text.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                (text, next) = (Windows.GetString(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

            public override bool MovePrevious() => next > 0 && next-- > 0;
        }
    }
}
