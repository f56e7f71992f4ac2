using System.Net;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Plotly.NET;

namespace BiasNotebooks.Interactive;

/// <summary>The forms in which a chart leaves the kernel.</summary>
internal static class ChartOutput
{
    public const string MimeType = "application/vnd.plotly.v1+json";
    public const string PlotlyScript = "https://cdn.plot.ly/plotly-2.28.0.min.js";
    private const int DefaultHeight = 450;

    // Escapes < and >, so that no text can end the script element which holds the JSON.
    private static readonly JsonSerializerOptions ScriptSafe = new() { Encoder = JavaScriptEncoder.Default };

    public static string Json(GenericChart chart) => Parse(chart).ToJsonString(ScriptSafe);

    public static string Title(GenericChart chart) =>
        Parse(chart)["layout"]!["title"] is JsonObject title && title["text"] is { } text ? $"Chart: {text}" : "Chart";

    /// <summary>A frame of its own keeps plotly.js apart from the editor's module loader.</summary>
    public static string Html(GenericChart chart)
    {
        JsonObject figure = Parse(chart);
        figure["config"] = new JsonObject { ["responsive"] = true, ["displaylogo"] = false };
        string page = $"<!DOCTYPE html><body style='margin:0;background:white'><div id='chart'></div><script src='{PlotlyScript}'></script>"
            + $"<script>window.Plotly ? Plotly.newPlot('chart', {figure.ToJsonString(ScriptSafe)})"
            + " : document.body.append('Could not load plotly.js. Offline, use the Jupyter Notebook Renderers extension or biasnb run.')</script>";
        return $"<iframe style=\"width:100%;max-width:900px;border:0\" height=\"{figure["layout"]!["height"]}\" srcdoc=\"{WebUtility.HtmlEncode(page)}\"></iframe>";
    }

    private static JsonObject Parse(GenericChart chart)
    {
        JsonObject figure = JsonNode.Parse(GenericChart.toFigureJson(chart))!.AsObject();
        figure.Remove("frames");
        (figure["layout"] ??= new JsonObject())["height"] ??= DefaultHeight;
        return figure;
    }
}
