using System.Text.Json;
using System.Text.Json.Serialization;
using BiasNotebooks.Experiments;

namespace BiasNotebooks.Tool.Tests.Experiments;

internal static class RunText
{
    private static readonly JsonSerializerOptions WithNaN =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    /// <summary>Every record, with digits enough to tell any two numbers apart.</summary>
    public static string AllDigits(this TwinResult result) => JsonSerializer.Serialize(result.Runs, WithNaN);
}
