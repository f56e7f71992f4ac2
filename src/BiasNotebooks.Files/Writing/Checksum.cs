using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Microsoft.Win32.SafeHandles;

namespace BiasNotebooks.Files;

/// <summary>Tells whether a file has changed.</summary>
public static class Checksum
{
    private const long LargeFile = 1 << 24, PartLength = 1 << 23;

    // Polynomials of bits, with the constant as the highest: x, and Castagnoli's without its x³².
    private const uint X = 1u << 30, Divisor = 0x82F63B78;

    /// <summary>
    /// A file's SHA-256. For a large one that would take as long as writing it, so it is the length and the CRC-32C.
    /// </summary>
    public static string Of(string file)
    {
        using FileStream contents = InputFile.Open(file);
        return contents.Length < LargeFile ? Sha256(contents) : Crc32C(contents.SafeFileHandle, contents.Length);
    }

    private static string Sha256(Stream contents) => Convert.ToHexStringLower(SHA256.HashData(contents));

    /// <summary>
    /// A CRC is a remainder of polynomials, so the cores take a part each, and Horner's rule joins the parts. The short
    /// part is the first, so that all the factors are the same.
    /// </summary>
    private static string Crc32C(SafeFileHandle file, long length)
    {
        var parts = new uint[1 + (length / PartLength)];
        Parallelism.For(parts.Length, Environment.ProcessorCount, part =>
        {
            long end = (length % PartLength) + (part * PartLength);
            parts[part] = Continued(part == 0 ? uint.MaxValue : 0, file, Math.Max(0, end - PartLength), end);
        });

        uint factor = X;
        for (long power = 1; power < 8 * PartLength; power *= 2)
        {
            factor = Product(factor, factor);
        }

        uint crc = parts.Aggregate((soFar, part) => Product(soFar, factor) ^ part);
        return FormattableString.Invariant($"crc32c:{length}:{~crc:x8}");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint Continued(uint crc, SafeFileHandle file, long start, long end)
    {
        Span<byte> buffer = new byte[1 << 16];
        while (RandomAccess.Read(file, buffer[..(int)Math.Min(buffer.Length, end - start)], start) is > 0 and var count)
        {
            foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(buffer[..count]))
            {
                crc = BitOperations.Crc32C(crc, word);
            }

            foreach (byte last in buffer[(count - (count % 8))..count])
            {
                crc = BitOperations.Crc32C(crc, last);
            }

            start += count;
        }

        return crc;
    }

    private static uint Product(uint one, uint other)
    {
        uint product = 0;
        for (; one != 0; one <<= 1)
        {
            product ^= (one >> 31) * other;
            other = (other >> 1) ^ ((other & 1) * Divisor);
        }

        return product;
    }
}
