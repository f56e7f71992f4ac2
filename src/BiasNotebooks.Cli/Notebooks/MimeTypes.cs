namespace BiasNotebooks.Cli.Notebooks;

/// <summary>The kinds of output that the tool treats specially.</summary>
internal static class MimeTypes
{
    public const string Chart = "application/vnd.plotly.v1+json";
    public const string Claim = "application/vnd.biasnotebooks.claim+json";
    public const string Html = "text/html";
    public const string PackedChart = "application/vnd.biasnotebooks.chart+json";
    public const string Plain = "text/plain";
    public const string Png = "image/png";

    public static bool IsJson(string type) => type == "application/json" || type.EndsWith("+json", StringComparison.Ordinal);
}
