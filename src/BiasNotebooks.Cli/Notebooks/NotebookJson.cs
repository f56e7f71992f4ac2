using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace BiasNotebooks.Cli.Notebooks;

/// <summary>The conventions of nbformat's JSON. Reading is lenient: a value of the wrong kind counts as absent.</summary>
internal static partial class NotebookJson
{
    public static JsonNode? Child(this JsonNode? node, string key) => (node as JsonObject)?[key];

    /// <summary>Text stored as a string or as an array of lines.</summary>
    public static string? Text(this JsonNode? node, string key) => node.Child(key) switch
    {
        JsonArray lines when lines.All(IsString) => string.Concat(lines.Select(line => (string?)line)),
        JsonValue value when IsString(value) => (string?)value,
        _ => null,
    };

    public static double? Number(this JsonNode? node, string key) =>
        node.Child(key) is JsonValue value && value.GetValueKind() == JsonValueKind.Number && value.Deserialize<double>() is var number && double.IsFinite(number)
            ? number
            : null;

    /// <summary>Text as an array of lines, which keeps differences between versions small.</summary>
    public static JsonArray Lines(string text) => [.. Line().Matches(text).Select(line => JsonValue.Create(line.Value))];

    /// <summary>The JSON in a text, or the text itself if it is not JSON.</summary>
    public static JsonNode? ParseOrKeep(string text)
    {
        try
        {
            return JsonNode.Parse(text);
        }
        catch (JsonException)
        {
            return text;
        }
    }

    /// <summary>An object, which Microsoft's kernel stores as a string of JSON.</summary>
    public static JsonNode? Embedded(this JsonNode? node, string key) =>
        node.Text(key) is { } text ? ParseOrKeep(text) : node.Child(key);

    /// <summary>The metadata of a notebook or cell, which is made if it is missing.</summary>
    public static JsonObject EnsureMetadata(this JsonObject owner)
    {
        if (owner["metadata"] is not JsonObject metadata)
        {
            owner["metadata"] = metadata = [];
        }

        return metadata;
    }

    private static bool IsString(JsonNode? node) => node?.GetValueKind() == JsonValueKind.String;

    [GeneratedRegex(@"[^\n]*\n|[^\n]+")]
    private static partial Regex Line();
}
