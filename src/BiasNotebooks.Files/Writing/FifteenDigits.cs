using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace BiasNotebooks.Files;

/// <summary>
/// A number of size 10⁻⁴ to 10¹⁴, rounded to 15 digits. Most of a large correction's output is such numbers, and
/// .NET's "G15" takes ten times as long. Each step waits on the one before, so a caller with several numbers takes
/// them all through one step before the next.
/// </summary>
internal struct FifteenDigits
{
    /// <summary>The characters that it may overwrite.</summary>
    public const int Room = 48;

    // The first eight of sixteen digits, and the last eight: as numbers, and once they are spelt, a byte for each.
    private ulong _high, _low;
    private int _decimals;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    public static bool Covers(double number) => Math.Abs(number) is >= 1e-4 and < 1e14;

    /// <summary>The first step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Round(double number)
    {
        // 1233/4096 is the number of digits in a bit.
        double size = Math.Abs(number);
        int exponent = (int)(BitConverter.DoubleToInt64Bits(size) >> 52) - 1023;
        int decimals = 14 - ((exponent * 1233) >> 12);
        _decimals = decimals - (size * PowersOfTen[decimals] < 1e15 ? 0 : 1);
        ulong whole = (ulong)double.ConvertToIntegerNative<long>(Math.Round(size * PowersOfTen[_decimals]));
        (_high, _low) = Math.DivRem(whole, 100_000_000);
    }

    /// <summary>The second step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Spell() => (_high, _low) = (Digits(_high), Digits(_low));

    /// <summary>The last step, which leaves out the sign and needless zeros.</summary>
    /// <returns>The length of the text.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int Write(char decimalMark, Span<char> text)
    {
        // The mark follows so many of the digits. That is negative if more zeros must come between.
        int mark = 16 - _decimals;
        int first = Math.Min(mark - 1, BitOperations.TrailingZeroCount(_high) >> 3);
        int lastZeros = BitOperations.LeadingZeroCount(_low) + (_low == 0 ? BitOperations.LeadingZeroCount(_high) : 0);
        int end = 16 - (lastZeros >> 3);
        Vector128<byte> digits = Vector128.Create(_high, _low).AsByte();

        int length = mark - first;
        Characters(digits, first, text);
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
        var (front, back) = Math.DivRem((uint)number, 10_000);
        ulong fours = front | ((ulong)back << 32);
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
