using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace BiasNotebooks.Files;

/// <summary>How values are stored, with netCDF's own codes. Those after Double are not in its classic forms.</summary>
internal enum NetCdfKind
{
    Byte = 1,
    Char,
    Short,
    Int,
    Float,
    Double,
    UnsignedByte,
    UnsignedShort,
    UnsignedInt,
    Long,
    UnsignedLong,
}

/// <summary>What follows from a <see cref="NetCdfKind"/>.</summary>
internal static class NetCdfKinds
{
    public static int Size(this NetCdfKind kind) => kind switch
    {
        NetCdfKind.Double or NetCdfKind.Long or NetCdfKind.UnsignedLong => 8,
        NetCdfKind.Int or NetCdfKind.UnsignedInt or NetCdfKind.Float => 4,
        NetCdfKind.Short or NetCdfKind.UnsignedShort => 2,
        _ => 1,
    };

    public static bool IsReal(this NetCdfKind kind) => kind is NetCdfKind.Float or NetCdfKind.Double;

    public static bool IsUnsigned(this NetCdfKind kind) => kind > NetCdfKind.Double && kind != NetCdfKind.Long;

    /// <summary>What netCDF stores where nothing was written, unless a variable has its own _FillValue.</summary>
    public static double DefaultFill(this NetCdfKind kind) => kind switch
    {
        NetCdfKind.Byte => -127,
        NetCdfKind.Short => -32767,
        NetCdfKind.Int => -2147483647,
        NetCdfKind.Long => -9223372036854775806,
        NetCdfKind.UnsignedByte => byte.MaxValue,
        NetCdfKind.UnsignedShort => ushort.MaxValue,
        NetCdfKind.UnsignedInt => uint.MaxValue,
        NetCdfKind.UnsignedLong => ulong.MaxValue - 1,
        _ => 9.969209968386869e36,
    };

    /// <summary>The numbers in some bytes, which are overwritten.</summary>
    public static double[] Decode(this NetCdfKind kind, byte[] bytes, bool isBigEndian)
    {
        int size = kind.Size();
        for (int at = 0; isBigEndian == BitConverter.IsLittleEndian && at < bytes.Length; at += size)
        {
            bytes.AsSpan(at, size).Reverse();
        }

        return kind switch
        {
            NetCdfKind.Double => Widened<double>(bytes),
            NetCdfKind.Float => Widened<float>(bytes),
            NetCdfKind.Byte => Widened<sbyte>(bytes),
            NetCdfKind.Short => Widened<short>(bytes),
            NetCdfKind.Int => Widened<int>(bytes),
            NetCdfKind.Long => Widened<long>(bytes),
            NetCdfKind.UnsignedShort => Widened<ushort>(bytes),
            NetCdfKind.UnsignedInt => Widened<uint>(bytes),
            NetCdfKind.UnsignedLong => Widened<ulong>(bytes),
            _ => Widened<byte>(bytes),
        };
    }

    private static double[] Widened<T>(byte[] bytes)
        where T : unmanaged, INumber<T>
    {
        ReadOnlySpan<T> stored = MemoryMarshal.Cast<byte, T>(bytes.AsSpan());
        double[] values = GC.AllocateUninitializedArray<double>(stored.Length);
        TensorPrimitives.ConvertTruncating(stored, values.AsSpan());
        return values;
    }
}

/// <summary>An axis of the arrays in a netCDF file.</summary>
public sealed record NetCdfDimension(string Name, long Length, bool IsUnlimited = false);

/// <summary>The value of an attribute that is not text.</summary>
internal sealed record NetCdfNumbers(double[] Values, NetCdfKind Kind);

/// <summary>What a file's header says of a variable.</summary>
/// <param name="Name">Its path within the file, as in "MetaData/latitude".</param>
/// <param name="Shape">The length of each dimension. Text has none for its characters.</param>
/// <param name="Kind">How it is stored.</param>
/// <param name="Attributes">Each is a string or <see cref="NetCdfNumbers"/>.</param>
/// <param name="Dimensions">Gives its dimensions, with that of a text's characters if it has one.</param>
internal sealed record NetCdfHeading(
    string Name,
    long[] Shape,
    NetCdfKind Kind,
    IReadOnlyDictionary<string, object> Attributes,
    Func<NetCdfDimension[]> Dimensions)
{
    /// <summary>What stands where nothing was written.</summary>
    public double Fill =>
        Attributes.GetValueOrDefault("_FillValue") is NetCdfNumbers { Values: [var own] } ? own : Kind.DefaultFill();
}
