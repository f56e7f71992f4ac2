using System.Runtime.CompilerServices;
using BiasNotebooks.Diagnostics;
using Deedle;
using MathNet.Numerics.LinearAlgebra;
using Microsoft.DotNet.Interactive.Formatting;
using Plotly.NET;

namespace BiasNotebooks.Interactive;

/// <summary>Tells the kernel how to show each type.</summary>
internal static class Formatters
{
    private const string Html = "text/html";
    private const string Plain = "text/plain";

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Register()
    {
        Chart<Figure>(figure => figure.ToChart(), figure => figure.ToString());
        Chart<GenericChart>(chart => chart, ChartOutput.Title);
        Grid<IFrame>(TextGrid.Of);
        Grid<ISeries<int>>(TextGrid.Of);
        Grid<ISeries<string>>(TextGrid.Of);
        Grid<Matrix<double>>(TextGrid.Of);
        Grid<Vector<double>>(TextGrid.Of);
        Grid<double[]>(TextGrid.Of);
        Add<Estimate>((Html, e => Text.Html(e.ToString())), (Plain, e => e.ToString()));
        Add<Claim>((Html, c => c.ToHtml()), (Plain, c => c.ToString()), (Claim.MimeType, c => c.ToJson()));
    }

    // An editor without a Plotly renderer draws the HTML. The site draws the JSON, so it needs no second copy of the data.
    private static void Chart<T>(Func<T, GenericChart> chart, Func<T, string> title) => Add<T>(
    [
        (ChartOutput.MimeType, value => ChartOutput.Json(chart(value))),
        .. Notebook.InEditor ? new (string, Func<T, string>)[] { (Html, value => ChartOutput.Html(chart(value))) } : [],
        (Plain, title),
    ]);

    private static void Grid<T>(Func<T, TextGrid> grid) => Add<T>((Html, v => grid(v).ToHtml()), (Plain, v => grid(v).ToString()));

    private static void Add<T>(params (string MimeType, Func<T, string> Format)[] formats)
    {
        foreach (var (mimeType, format) in formats)
        {
            Formatter.Register<T>((value, writer) => writer.Write(format(value)), mimeType);
        }

        Formatter.SetPreferredMimeTypesFor(typeof(T), [.. formats.Select(f => f.MimeType)]);
    }
}
