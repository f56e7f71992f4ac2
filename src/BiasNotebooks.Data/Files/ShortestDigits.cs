using System.Globalization;

namespace BiasNotebooks.Data;

/// <summary>
/// Writes the fewest digits that read back as the same number. For ordinary sizes this is Ulf Adams's method (Ryū, 2018)
/// in exact arithmetic, which is several times as fast as .NET's own, and numbers are most of the time spent on a CSV file.
/// </summary>
internal static class ShortestDigits
{
    private const int MantissaBits = 52;
    private static readonly ulong[] PowersOfFive = [.. Enumerable.Range(0, 24).Select(k => (ulong)System.Numerics.BigInteger.Pow(5, k))];

    /// <returns>A part of <paramref name="room"/>, which must hold 32 characters.</returns>
    public static ReadOnlySpan<char> Of(double number, Span<char> room)
    {
        if (Math.Abs(number) is not (>= 1e-4 and < 1e9))
        {
            number.TryFormat(room, out int length, provider: CultureInfo.InvariantCulture);
            return room[..length];
        }

        var (digits, decimals) = Decimal(Math.Abs(number));
        int start = room.Length;
        for (int place = 0; digits > 0 || place <= decimals; place++)
        {
            if (place == decimals && place > 0)
            {
                room[--start] = '.';
            }

            (digits, ulong last) = Math.DivRem(digits, 10);
            room[--start] = (char)('0' + last);
        }

        if (number < 0)
        {
            room[--start] = '-';
        }

        return room[start..];
    }

    private static (ulong Digits, int Decimals) Decimal(double size)
    {
        // The number is 4m × 2^(exponent − 54). Everything from 4m − 2 to 4m + 2 reads back as it, or from 4m − 1 at a power of two.
        ulong fraction = BitConverter.DoubleToUInt64Bits(size) & ((1UL << MantissaBits) - 1);
        ulong centre = 4 * (fraction | (1UL << MantissaBits));
        int exponent = Math.ILogB(size);
        int decimals = 17 - (int)Math.Floor(exponent * 0.30103);
        int shift = MantissaBits + 2 - exponent - decimals;
        ulong five = PowersOfFive[decimals];
        ulong Scaled(ulong quarters) => (ulong)(Math.BigMul(quarters, five) >> shift);

        ulong lower = Scaled(centre - (fraction == 0 ? 1UL : 2UL)), digits = Scaled(centre), upper = Scaled(centre + 2);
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
}
