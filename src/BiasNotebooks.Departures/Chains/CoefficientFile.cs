using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace BiasNotebooks.Data;

/// <summary>
/// The JSON file that carries a correction's coefficients, and the sums behind them, from one run to the next.
/// </summary>
public static class CoefficientFile
{
    private const string Format = "biasnb-coefficients";
    private const int Version = 3;

    private static readonly JsonSerializerOptions Style = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters =
        {
            new UnknownAsNull(),
            new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower),
            new RangeAsList(),
            new Packed<uint>(),
            new Packed<double>(),
            new Packed<MemoryChoice.Trial>(),
            new Packed<WindowRecord>(),
            new Packed<Reading>(),
            new Packed<CoefficientPoint>(),
            new Packed<Bin>(),
        },
    };

    /// <summary>Writes where a run stopped.</summary>
    public static void Save(string path, CorrectionState state) =>
        AtomicFile.Write(path, stream => Save(stream, state));

    /// <summary>The state can be tens of megabytes, so it is hashed on its way out, and the checksum comes last.</summary>
    private static void Save(Stream stream, CorrectionState state)
    {
        void Write(string json) => stream.Write(Encoding.UTF8.GetBytes(json));
        Write($$"""{"format":"{{Format}}","version":{{Version}},"state":""");

        using var hash = SHA256.Create();
        using (var hashed = new CryptoStream(stream, hash, CryptoStreamMode.Write, leaveOpen: true))
        {
            JsonSerializer.Serialize(hashed, state.Progress, Style);
        }

        Write($$""","checksum":"{{Convert.ToHexStringLower(hash.Hash!)}}"}""");
    }

    /// <summary>
    /// Reads what <see cref="Save(string, CorrectionState)"/> wrote, in this release or an earlier. A file that is
    /// missing, cut short, edited or of a later version is refused.
    /// </summary>
    public static CorrectionState Load(string path)
    {
        path = Paths.Expand(path);
        if (!File.Exists(path))
        {
            throw new InputException($"{path}: there is no such coefficient file.");
        }

        try
        {
            byte[] json = File.ReadAllBytes(path);
            var heading = JsonSerializer.Deserialize<Heading>(json, Style);
            if (heading is not { Format: Format, Version: >= 1 and <= Version })
            {
                throw new InputException(
                    heading?.Format == Format
                        ? $"{path}: this coefficient file has version {heading.Version}, but only versions up to {Version} can be read."
                        : $"{path}: this is not a coefficient file of biasnb correct.");
            }

            Contents contents = JsonSerializer.Deserialize<Contents>(json, Style)!;
            byte[] state = Compact(contents.State);
            if (contents.Checksum != Checksum(state))
            {
                throw new InputException(
                    $"{path}: the coefficient file has been changed since it was written: its checksum is wrong.");
            }

            Progress progress = contents.Version == Version
                ? JsonSerializer.Deserialize<Progress>(state, Style) ?? throw new JsonException()
                : CoefficientMigration.From(contents.Version, state, Style);
            return new(progress) { Name = path };
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{path}: this is not a coefficient file of biasnb correct, or it is damaged or cut short.",
                error);
        }
    }

    private static string Checksum(byte[] json) => Convert.ToHexStringLower(SHA256.HashData(json));

    /// <summary>The stored text, without any spaces that an editor has put between its values.</summary>
    private static byte[] Compact(JsonElement state) => JsonSerializer.SerializeToUtf8Bytes(state);

    private sealed record Heading(string? Format = null, int? Version = null);

    private sealed record Contents(string Format, int Version, string Checksum, JsonElement State);

    /// <summary>A long list of small records, as their little-endian bytes in base64url.</summary>
    private sealed class Packed<T> : JsonConverter<List<T>>
        where T : unmanaged
    {
        public override List<T> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            [.. MemoryMarshal.Cast<byte, T>(Base64Url.DecodeFromUtf8(reader.ValueSpan).AsSpan())];

        public override void Write(Utf8JsonWriter writer, List<T> value, JsonSerializerOptions options) =>
            writer.WriteStringValue(Base64Url.EncodeToUtf8(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(value))));
    }

    private sealed class RangeAsList : JsonConverter<(double Low, double High)>
    {
        public override (double, double) Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options)
        {
            if (JsonSerializer.Deserialize<double[]>(ref reader, options) is [var low, var high])
            {
                return (low, high);
            }

            throw new JsonException();
        }

        public override void Write(
            Utf8JsonWriter writer,
            (double Low, double High) value,
            JsonSerializerOptions options
        ) => JsonSerializer.Serialize<double[]>(writer, [value.Low, value.High], options);
    }

    private sealed class UnknownAsNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Null ? double.NaN : reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value + 0.0);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
