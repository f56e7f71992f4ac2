using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace BiasNotebooks.Data;

/// <summary>The spellings of a number.</summary>
internal static partial class NumberText
{
    private static readonly double[] PowersOfTen = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public static bool IsMissing(ReadOnlySpan<char> text) => text is [] or ['.'] || (text.Length <= 4 && text[^1] > '9' && (
        Is(text, "NaN") || Is(text, "NA") || Is(text, "N/A") || Is(text, "#N/A") || Is(text, "<NA>") || Is(text, "-NaN") || Is(text, "NULL")));

    public static bool StartsWithSpreadsheetError(ReadOnlySpan<char> text) => SpreadsheetError().IsMatch(text);

    /// <summary>Whether the text is a number with either decimal mark.</summary>
    public static bool IsNumber(ReadOnlySpan<char> text) => Parse(text, '.') is not null || Parse(text, ',') is not null;

    /// <summary>Reads a number, perhaps with grouped thousands, a typographic minus or a Fortran exponent.</summary>
    public static double? Parse(ReadOnlySpan<char> text, char decimalMark)
    {
        if (Short(text, decimalMark) is { } usual)
        {
            return usual;
        }

        if (decimalMark == '.' && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            return value;
        }

        if (Is(text.TrimStart("+-"), "inf"))
        {
            return text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        }

        if (text.Length > 100)
        {
            return null;
        }

        Span<char> plain = stackalloc char[2 * text.Length];
        int length = 0, digits = 0;
        bool whole = true, grouped = false, hasMark = false;
        for (int i = 0; i < text.Length; i++)
        {
            char c = text[i] is '\u2212' or '\u2013' ? '-' : text[i];
            if (char.IsAsciiDigit(c))
            {
                digits++;
            }
            else if (c is '.' or ',' or ' ' or '\u00A0' or '\u202F' or '\'' or '\u2019' && c != decimalMark)
            {
                if (!whole || (grouped ? digits != 3 : digits is 0 or > 3 || text[i - digits] == '0'))
                {
                    return null;
                }

                (grouped, digits) = (true, 0);
                continue;
            }
            else if (i > 0 || c is not ('+' or '-'))
            {
                if (whole && grouped && digits != 3)
                {
                    return null;
                }

                // Fortran drops the letter from an exponent of three digits: 1.0-100.
                if (c is '+' or '-' && hasMark && plain[length - 1] != 'e' && text.Length - i == 4)
                {
                    plain[length++] = 'e';
                }

                whole = false;
                hasMark |= c == decimalMark;
                c = c == decimalMark ? '.' : c is 'D' or 'd' or 'E' ? 'e' : c;
            }

            plain[length++] = c;
        }

        return !(whole && grouped && digits != 3) && plain[..length] is not [.., '.']
            && double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value) ? value : null;
    }

    /// <summary>
    /// A plain number of up to 15 digits, read quickly. Its digits and its power of ten are both exact, so one division
    /// rounds it correctly (Clinger 1990).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double? Short(ReadOnlySpan<char> text, char decimalMark)
    {
        bool isNegative = text is ['-', ..];
        text = isNegative ? text[1..] : text;
        if (text.Length is 0 or > 15)
        {
            return null;
        }

        long digits = 0;
        int decimals = 0;
        for (int i = 0; i < text.Length; i++)
        {
            if (char.IsAsciiDigit(text[i]))
            {
                digits = (10 * digits) + (text[i] - '0');
            }
            else if (text[i] == decimalMark && decimals == 0 && i + 1 < text.Length)
            {
                decimals = text.Length - i - 1;
            }
            else
            {
                return null;
            }
        }

        double size = digits / PowersOfTen[decimals];
        return isNegative ? -size : size;
    }

    [GeneratedRegex(@"^#(N/A|NV\b|[A-Z/0]{3,8}[!?])")]
    private static partial Regex SpreadsheetError();

    private static bool Is(ReadOnlySpan<char> text, string word) => text.Equals(word, StringComparison.OrdinalIgnoreCase);
}
