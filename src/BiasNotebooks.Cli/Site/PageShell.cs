using System.Net;
using System.Reflection;
using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Notebooks;
using BiasNotebooks.Data;

namespace BiasNotebooks.Cli.Site;

/// <summary>The frame, style and scripts that every HTML page of the tool shares.</summary>
internal static class PageShell
{
    private const string ChartStart = "<div class=\"chart\"";

    /// <summary>The files that <see cref="WriteAssets"/> writes.</summary>
    public static string[] Assets { get; } = ["assets/site.css", "assets/site.js", "assets/plotly.min.js"];

    public static string Escape(string? text) => WebUtility.HtmlEncode(text ?? "");

    /// <summary>Writes what pages need into <c>assets</c> under a folder.</summary>
    public static void WriteAssets(string folder)
    {
        AtomicFile.WriteAllText(Path.Combine(folder, "assets", "site.css"), Resources.Text("site.css"));
        AtomicFile.WriteAllText(Path.Combine(folder, "assets", "site.js"), Resources.Text("site.js"));
        AtomicFile.WriteAllText(Path.Combine(folder, "assets", "plotly.min.js"), PlotlyScript());
    }

    /// <summary>The plotly.js that Plotly.NET carries, and writes its figures for.</summary>
    public static string PlotlyScript()
    {
        Assembly plotly = typeof(Plotly.NET.GenericChart).Assembly;
        string name = plotly.GetManifestResourceNames().Single(resource => resource.Contains("plotly-", StringComparison.Ordinal) && resource.EndsWith(".min.js", StringComparison.Ordinal));
        using var reader = new StreamReader(plotly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>An interactive chart. Its JSON has every angle bracket escaped, so no label can end the script element.</summary>
    public static string Chart(JsonObject figure) =>
        $"{ChartStart} style=\"height:{figure["layout"].Number("height") ?? 450}px\"><script type=\"application/json\">{figure.ToJsonString()}</script></div>";

    /// <summary>A whole page. It loads plotly.js and KaTeX only if its body needs them.</summary>
    /// <param name="title">Plain text.</param>
    /// <param name="body">HTML.</param>
    /// <param name="root">The way from the page to the folder that holds <c>assets</c>: empty, or ending in a slash.</param>
    /// <param name="katex"><see cref="Katex.Copied"/> or <see cref="Katex.Linked"/>, for a page that may hold maths.</param>
    public static string Page(string title, string body, string root = "", string? katex = null)
    {
        string charts = body.Contains(ChartStart, StringComparison.Ordinal) ? $"<script defer src=\"{root}assets/plotly.min.js\"></script>" : "";
        string maths = "";
        if (katex is not null && body.Contains(MathText.ElementStart, StringComparison.Ordinal))
        {
            string address = katex == Katex.Linked ? katex : root + katex;
            maths = $"<link rel=\"stylesheet\" href=\"{address}katex.min.css\"><script defer src=\"{address}katex.min.js\"></script>";
        }

        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Escape(title)}</title>
            <link rel="icon" href="data:,">
            {maths}{charts}
            <link rel="stylesheet" href="{root}assets/site.css">
            <script defer src="{root}assets/site.js"></script>
            </head>
            <body>
            {body}
            </body>
            </html>

            """;
    }
}
