using System.Collections;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace BiasNotebooks.Experiments;

/// <summary>
/// The key under which an experiment's result may be stored: a hash of this library's compiled content and of every value
/// that the experiment holds. It is found by reflection, so that a new setting cannot be forgotten. Code from anywhere else
/// cannot be hashed, so an experiment that holds any has no key.
/// </summary>
internal static class Fingerprint
{
    private const BindingFlags OwnFields = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
    private static readonly Assembly Library = typeof(Fingerprint).Assembly;

    /// <summary>Changes with any change to the numerics: in a deterministic build, a module's version id is a hash of its content.</summary>
    public static string Numerics => $"{Library.ManifestModule.ModuleVersionId} {typeof(MathNet.Numerics.Control).Module.ModuleVersionId}";

    public static string? Of(TwinExperiment experiment)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        Add(hash, Numerics);
        return Add(hash, experiment) ? Convert.ToHexStringLower(hash.GetHashAndReset()) : null;
    }

    private static bool Add(IncrementalHash hash, object? value) => value switch
    {
        null => Add(hash, 'n', []),
        string text => Add(hash, 's', Encoding.UTF8.GetBytes(text)),
        double number => Add(hash, 'd', BitConverter.GetBytes(number)),
        int or long or bool or Enum => Add(hash, 'i', BitConverter.GetBytes(Convert.ToInt64(value, null))),
        double[] numbers => Add(hash, 'D', MemoryMarshal.AsBytes(numbers.AsSpan())),
        int[] numbers => Add(hash, 'I', MemoryMarshal.AsBytes(numbers.AsSpan())),
        Delegate { HasSingleTarget: true } code => code.Method.Module.Assembly == Library && Add(hash, code.Method.MetadataToken) && Add(hash, code.Target),
        IEnumerable items when IsPlainList(value.GetType()) => Add(hash, '[', []) && items.Cast<object?>().All(item => Add(hash, item)) && Add(hash, ']', []),
        _ => value.GetType().Assembly == Library && Add(hash, value.GetType().FullName) && FieldsOf(value.GetType()).All(field => Add(hash, field.GetValue(value))),
    };

    private static bool Add(IncrementalHash hash, char kind, ReadOnlySpan<byte> bytes)
    {
        hash.AppendData([(byte)kind, .. BitConverter.GetBytes(bytes.Length)]);
        hash.AppendData(bytes);
        return true;
    }

    // The compiler makes a "<>z__" type for a collection expression.
    private static bool IsPlainList(Type type) =>
        type.IsSZArray || (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(List<>)) || type.Name.StartsWith("<>z__", StringComparison.Ordinal);

    // A "<>9" field is the compiler's cache of a delegate, which is filled on first use.
    private static IEnumerable<FieldInfo> FieldsOf(Type? type) => type is null ? []
        : type.GetFields(OwnFields).Where(field => !field.Name.StartsWith("<>9", StringComparison.Ordinal)).OrderBy(field => field.MetadataToken).Concat(FieldsOf(type.BaseType));
}
