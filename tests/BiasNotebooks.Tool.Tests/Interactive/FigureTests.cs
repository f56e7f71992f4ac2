using System.Net;
using System.Text.Json.Nodes;
using BiasNotebooks.Diagnostics;
using BiasNotebooks.Interactive;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Tool.Tests.Interactive;

public sealed class FigureTests
{
    private static JsonNode Json(Figure figure) => JsonNode.Parse(ChartOutput.Json(figure.ToChart()))!;

    private static JsonNode[] Data(Figure figure) => [.. Json(figure)["data"]!.AsArray()!];

    private static Figure Lines(params string[] names) => names.Aggregate(new Figure("t"), (figure, name) => figure.Line(name, [1, 2]));

    private static string[] LineStyle(Figure figure, string key) => [.. Data(figure).Select(trace => (string)trace["line"]![key]!)];

    private static double?[] Numbers(JsonNode? array) => [.. array!.AsArray().Select(v => (double?)v)];

    [Fact]
    public void AMethodKeepsItsColourAndOtherNamesAvoidIt()
    {
        string[] colours = LineStyle(Lines("mine", "varbc, analytic", "VarBC (sampled)", "3D-Var", "No correction", "yours"), "color");
        Assert.Equal(LineStyle(Lines("VarBC"), "color")[0], colours[1]);
        Assert.Equal((colours[1], colours[3]), (colours[2], colours[4]));
        Assert.Equal(4, colours.Distinct().Count());
    }

    [Fact]
    public void SeriesOfOneColourDifferInDashOrMarker()
    {
        Assert.Equal(3, LineStyle(Lines("a, 1", "a, 2").Line("a, 3", [1], dashed: true), "dash").Distinct().Count());
        var points = Data(new Figure("t").Points("a, 1", [1], [1]).Points("a, 2", [1], [1]));
        Assert.NotEqual((string?)points[0]["marker"]!["symbol"], (string?)points[1]["marker"]!["symbol"]);
    }

    [Fact]
    public void PanelsShareColoursAndOneLegend()
    {
        Figure figure = Figure.Panels(2, Lines("a", "b").Level("zero", 0), Lines("b", "a").Level("zero", 0));
        string[] colours = LineStyle(figure, "color");
        Assert.Equal((colours[0], colours[1]), (colours[3], colours[2]));
        JsonNode layout = Json(figure)["layout"]!;
        Assert.Equal(["a", "b", "zero"], Data(figure).Concat(layout["shapes"]!.AsArray()).Where(t => (bool)t!["showlegend"]!).Select(t => (string)t!["name"]!));
        Assert.True(Numbers(layout["xaxis"]!["domain"])[1] < Numbers(layout["xaxis2"]!["domain"])[0]);
    }

    [Fact]
    public void DataAreRoundedWithoutLosingSmallVariations()
    {
        Assert.Equal([0.33333, null, null, 2], Numbers(Data(new Figure("t").Line("a", [1.0 / 3, double.NaN, double.PositiveInfinity, 2]))[0]["y"]));
        Assert.Equal([101325.1, 101325.2], Numbers(Data(new Figure("t").Line("a", [101325.1, 101325.2]))[0]["y"]));
    }

    [Fact]
    public void EstimatesDrawTwoStandardErrors()
    {
        Estimate[] ys = [new(1, 0.25)];
        Assert.Equal([0.5], Numbers(Data(new Figure("t").Points("a", [0], ys))[0]["error_y"]!["array"]));
        Assert.Equal([0.5, 1.5, null], Numbers(Data(new Figure("t").Line("a", ys))[0]["y"]));
    }

    [Fact]
    public void HistogramsCountOrHaveUnitArea()
    {
        double[] samples = [0, 1, 3, 3, 4, double.NaN];
        JsonNode counts = Data(new Figure("t").Histogram("a", samples, 2))[0];
        Assert.Equal([0, 0, 2, 4], Numbers(counts["x"]));
        Assert.Equal([0, 2, 3, 0], Numbers(counts["y"]));
        Assert.Equal([0, 0.2, 0.3, 0], Numbers(Data(new Figure("t").Histogram("a", samples, 2, density: true))[0]["y"]));
    }

    [Fact]
    public void MapsPutRowsAlongYAndDivergeAboutZero()
    {
        var values = Matrix<double>.Build.DenseOfRowArrays([1, 2, 3], [4, 5, -6]);
        JsonNode map = Data(Figure.Map("t", "x", "y", "c", values))[0];
        Assert.Equal([4, 5, -6], Numbers(map["z"]![1]));
        Assert.Equal((-6.0, 6.0), ((double)map["zmin"]!, (double)map["zmax"]!));
        Assert.Equal(1, (double)Data(Figure.Map("t", "x", "y", "c", values.PointwiseAbs()))[0]["zmin"]!);
        Assert.Equal(-2, (double)Data(Figure.Map("t", "x", "y", "c", values.PointwiseAbs(), xs: [1, 2, 3], ys: [0.5, 1], limit: 2))[0]["zmin"]!);
    }

    [Fact]
    public void LogRangesAreGivenInDataUnits() => Assert.Equal([-2, 1], Numbers(Json(Lines("a").YRange(0.01, 10).LogY())["layout"]!["yaxis"]!["range"]));

    [Fact]
    public void NamesStayText()
    {
        Figure figure = new Figure("</script>", x: "<b>").Bars("<a> & $x$", ["<i>"], [1]);
        Assert.Equal("&lt;a&gt; &amp; &#36;x&#36;", (string?)Data(figure)[0]["name"]);
        Assert.DoesNotMatch("<(/script|b|a|i)>", Json(figure).ToJsonString(new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping }));
        Assert.Equal(2, WebUtility.HtmlDecode(ChartOutput.Html(figure.ToChart())).Split("</script>").Length - 1);
    }

    [Fact]
    public void ErrorsNameWhatIsWrong()
    {
        static void Refused(string part, Func<Figure, Figure> change) =>
            Assert.Contains(part, Assert.Throws<ArgumentException>(() => change(new Figure("t", x: "time"))).Message);

        Refused("\"mine\" has 2 x values but 1 y", f => f.Line("mine", [1, 2], [1]));
        Refused("\"mine\" has 1 categories", f => f.Bars("mine", ["a"], [1, 2]));
        Refused("\"mine\" has 1 low values", f => f.Band("mine", [1], [1], [1, 2]));
        Refused("\"mine\" has no finite", f => f.Histogram("mine", [double.NaN]));
        Refused("\"mine\" needs a finite", f => f.Level("mine", double.NaN));
        Refused("\"time\" must be positive", f => f.XRange(0, 1).LogX());
        Refused("3 xs", _ => Figure.Map("t", "x", "y", "c", Matrix<double>.Build.Dense(2, 2), xs: [1, 2, 3]));
        Refused("columns", f => Figure.Panels(0, f));
    }
}
