using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace BiasNotebooks.Files;

/// <summary>
/// Writes a number of size 10⁻⁴ to 10¹⁴ with 15 digits. Most of a large correction's output is such numbers, and
/// .NET's "G15" takes ten times as long.
/// </summary>
internal static class FifteenDigits
{
    /// <summary>The characters that it may overwrite.</summary>
    public const int Room = 48;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    /// <returns>The length of the text.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Write(double number, char decimalMark, Span<char> text)
    {
        // 1233/4096 is the number of digits in a bit.
        double size = Math.Abs(number);
        int exponent = (int)(BitConverter.DoubleToInt64Bits(size) >> 52) - 1023;
        int decimals = 14 - ((exponent * 1233) >> 12);
        decimals -= size * PowersOfTen[decimals] < 1e15 ? 0 : 1;
        ulong whole = (ulong)double.ConvertToIntegerNative<long>(Math.Round(size * PowersOfTen[decimals]));
        ulong high = Digits(whole / 100_000_000), low = Digits(whole % 100_000_000);

        // The mark follows so many of the sixteen digits. It is negative if more zeros must come between.
        int mark = 16 - decimals;
        int first = Math.Min(mark - 1, BitOperations.TrailingZeroCount(high) / 8);
        int end = 16 - ((BitOperations.LeadingZeroCount(low) + (low == 0 ? BitOperations.LeadingZeroCount(high) : 0)) / 8);
        Vector128<byte> digits = Vector128.Create(high, low).AsByte();

        text[0] = '-';
        int sign = (int)(BitConverter.DoubleToUInt64Bits(number) >> 63), length = sign + mark - first;
        Characters(digits, first, text[sign..]);
        text[length] = decimalMark;
        Characters(digits, mark, text[(length + 1)..]);
        if (mark < 0)
        {
            Characters(digits, 0, text[(length + 1 - mark)..]);
        }

        return end > mark ? length + 1 + end - mark : length;
    }

    /// <summary>Eight digits, a byte for each, the first lowest. It halves all its parts at once, three times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Digits(ulong number)
    {
        ulong fours = (number / 10_000) | ((number % 10_000) << 32);
        ulong hundreds = ((fours * 10486) >> 20) & 0x7F0000007F;
        ulong pairs = hundreds | ((fours - (100 * hundreds)) << 16);
        ulong tens = ((pairs * 103) >> 10) & 0x000F000F000F000F;
        return tens | ((pairs - (10 * tens)) << 8);
    }

    /// <summary>Writes sixteen characters, from one of the digits on. Those outside the digits are zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Characters(Vector128<byte> digits, int first, Span<char> text)
    {
        Vector128<byte> moved = Vector128.Shuffle(digits, Vector128<byte>.Indices + Vector128.Create((byte)first));
        var (front, back) = Vector128.Widen(moved + Vector128.Create((byte)'0'));
        Span<ushort> codes = MemoryMarshal.Cast<char, ushort>(text[..16]);
        front.CopyTo(codes);
        back.CopyTo(codes[8..]);
    }
}
