using System.Buffers.Text;
using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;

namespace BiasNotebooks.Cli.Notebooks;

/// <summary>A chart's JSON in an output: as the kernel gave it, or packed, as committed notebooks keep it beside its image.</summary>
internal static class ChartData
{
    private const int Version = 1, LargestMegabytes = 50;

    public static JsonObject Pack(JsonObject figure)
    {
        using var packed = new MemoryStream();
        using (var writer = new BrotliStream(packed, CompressionLevel.SmallestSize))
        {
            writer.Write(Encoding.UTF8.GetBytes(figure.ToJsonString()));
        }

        return new JsonObject { ["version"] = Version, ["brotli"] = Convert.ToBase64String(packed.ToArray()) };
    }

    /// <summary>The chart in an output's data. One that is damaged or of a later version counts as absent, so its image is shown.</summary>
    public static JsonObject? In(JsonNode? data) => data.Embedded(MimeTypes.Chart) as JsonObject ?? Unpack(data.Embedded(MimeTypes.PackedChart));

    private static JsonObject? Unpack(JsonNode? packed)
    {
        if (packed.Number("version") != Version || packed.Text("brotli") is not { } text || !Base64.IsValid(text))
        {
            return null;
        }

        using var reader = new BrotliStream(new MemoryStream(Convert.FromBase64String(text)), CompressionMode.Decompress);
        using var json = new MemoryStream();
        var buffer = new byte[1 << 16];
        try
        {
            while (json.Length < LargestMegabytes << 20 && reader.Read(buffer) is > 0 and var count)
            {
                json.Write(buffer, 0, count);
            }
        }
        catch (Exception problem) when (problem is InvalidOperationException or InvalidDataException)
        {
            return null;
        }

        return NotebookJson.ParseOrKeep(Encoding.UTF8.GetString(json.ToArray())) as JsonObject;
    }
}
