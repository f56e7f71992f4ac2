using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using BiasNotebooks.Correction;

namespace BiasNotebooks.Data;

/// <summary>The JSON file that carries a correction's coefficients, and the sums behind them, from one run to the next.</summary>
public static class CoefficientFile
{
    private const string Format = "biasnb-coefficients";
    private const int Version = 1;

    private static readonly JsonSerializerOptions Style = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new UnknownAsNull() },
    };

    /// <summary>Writes where a run stopped.</summary>
    public static void Save(string path, CorrectionState state) => AtomicFile.Write(path, stream =>
        JsonSerializer.Serialize(stream, new Contents(Format, Version, Checksum(state.Progress), state.Progress), Style));

    /// <summary>Reads what <see cref="Save"/> wrote. A file that is missing, cut short, edited or of another version is refused.</summary>
    public static CorrectionState Load(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException($"{path}: there is no such coefficient file.");
        }

        try
        {
            byte[] json = File.ReadAllBytes(path);
            var heading = JsonSerializer.Deserialize<Heading>(json, Style);
            if (heading is not { Format: Format, Version: Version })
            {
                throw new InputException(heading?.Format == Format
                    ? $"{path}: this coefficient file has version {heading.Version}, but only version {Version} can be read."
                    : $"{path}: this is not a coefficient file of biasnb correct.");
            }

            Contents contents = JsonSerializer.Deserialize<Contents>(json, Style)!;
            return contents.Checksum == Checksum(contents.State)
                ? new(contents.State) { Name = path }
                : throw new InputException($"{path}: the coefficient file has been changed since it was written: its checksum is wrong.");
        }
        catch (JsonException error)
        {
            throw new InputException($"{path}: this is not a coefficient file of biasnb correct, or it is damaged or cut short.", error);
        }
    }

    private static string Checksum(Progress progress) => Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(progress, Style)));

    private sealed record Heading(string? Format = null, int? Version = null);

    private sealed record Contents(string Format, int Version, string Checksum, Progress State);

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
