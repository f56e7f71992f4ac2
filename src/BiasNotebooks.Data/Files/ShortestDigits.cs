using System.Globalization;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Data;

/// <summary>
/// Writes the fewest digits that read back as the same number. For ordinary sizes this is Ulf Adams's method (Ryū, 2018)
/// in exact arithmetic, which is several times as fast as .NET's own, and numbers are most of the time spent on a CSV file.
/// </summary>
internal static class ShortestDigits
{
    private const int MantissaBits = 52;
    private const string Pairs = "0001020304050607080910111213141516171819202122232425262728293031323334353637383940414243444546474849"
        + "5051525354555657585960616263646566676869707172737475767778798081828384858687888990919293949596979899";

    private static readonly ulong[] PowersOfFive = [.. Enumerable.Range(0, 24).Select(k => (ulong)System.Numerics.BigInteger.Pow(5, k))];

    /// <returns>A part of <paramref name="room"/>, which must hold 32 characters.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ReadOnlySpan<char> Of(double number, Span<char> room)
    {
        if (Math.Abs(number) is not (>= 1e-4 and < 1e9))
        {
            number.TryFormat(room, out int length, provider: CultureInfo.InvariantCulture);
            return room[..length];
        }

        // The digits are written two at a time, and then those before the point are moved to make room for it.
        var (digits, decimals) = Short(Math.Abs(number)) ?? Decimal(Math.Abs(number));
        int start = room.Length, point = room.Length - decimals - 1;
        while (digits > 0 || start > point)
        {
            (digits, ulong pair) = Math.DivRem(digits, 100);
            room[--start] = Pairs[(2 * (int)pair) + 1];
            room[--start] = Pairs[2 * (int)pair];
        }

        start += room[start] == '0' && start < point ? 1 : 0;
        if (decimals > 0)
        {
            for (int i = start--; i <= point; i++)
            {
                room[i - 1] = room[i];
            }

            room[point] = '.';
        }

        if (number < 0)
        {
            room[--start] = '-';
        }

        return room[start..];
    }

    /// <summary>The digits of a number with at most four decimals, as most have that were read from text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Digits, int Decimals)? Short(double size)
    {
        var (digits, decimals) = ((ulong)(long)((size * 1e4) + 0.5), 4);
        if ((long)digits / 1e4 != size)
        {
            return null;
        }

        while (decimals > 0 && digits % 10 == 0)
        {
            (digits, decimals) = (digits / 10, decimals - 1);
        }

        return (digits, decimals);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (ulong Digits, int Decimals) Decimal(double size)
    {
        // The number is 4m × 2^(exponent − 54). Everything from 4m − 2 to 4m + 2 reads back as it, or from 4m − 1 at a power of two.
        ulong fraction = BitConverter.DoubleToUInt64Bits(size) & ((1UL << MantissaBits) - 1);
        ulong centre = 4 * (fraction | (1UL << MantissaBits));
        int exponent = Math.ILogB(size);
        int decimals = 17 - (int)Math.Floor(exponent * 0.30103);
        int shift = MantissaBits + 2 - exponent - decimals;
        ulong five = PowersOfFive[decimals];
        ulong lower = Scaled(centre - (fraction == 0 ? 1UL : 2UL), five, shift);
        ulong digits = Scaled(centre, five, shift);
        ulong upper = Scaled(centre + 2, five, shift);
        bool roundsUp = false;
        while (decimals >= 4 && upper / 10_000 > lower / 10_000)
        {
            roundsUp = digits % 10_000 >= 5000;
            (lower, digits, upper, decimals) = (lower / 10_000, digits / 10_000, upper / 10_000, decimals - 4);
        }

        while (decimals >= 1 && upper / 10 > lower / 10)
        {
            roundsUp = digits % 10 >= 5;
            (lower, digits, upper, decimals) = (lower / 10, digits / 10, upper / 10, decimals - 1);
        }

        return (digits == lower || roundsUp ? digits + 1 : digits, decimals);
    }

    /// <summary>A product of 128 bits, shifted down by less than 64.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Scaled(ulong quarters, ulong five, int shift)
    {
        ulong high = Math.BigMul(quarters, five, out ulong low);
        return (high << (64 - shift)) | (low >> shift);
    }
}
