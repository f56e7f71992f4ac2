using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using BiasNotebooks.Interactive;
using BiasNotebooks.Tool.Tests.Cli;
using BiasNotebooks.Tool.Tests.Pages;
using MathNet.Numerics.LinearAlgebra;
using PuppeteerSharp;

namespace BiasNotebooks.Tool.Tests.Interactive;

public sealed class SliderTests
{
    private static Figure Line(double slope, double offset) => new Figure($"slope {slope}", "x", "y")
        .Line("fixed", [0, 0])
        .Line("moving", [offset, offset + slope])
        .Level("sum", slope + offset);

    private static Figure Both() => Figure.Sliders("slope", [1.0, 2, 3], "offset", [10.0, 20], Line, start: (2, 19));

    /// <summary>An editor applies the steps with Plotly itself, and a page with our script. Both must give each frame, in any order.</summary>
    [BrowserFact]
    public async Task EveryPositionOfTwoSlidersShowsItsOwnFrame()
    {
        const string Walk = """
            async json => {
              const figure = JSON.parse(json), seen = [], chart = document.body.appendChild(document.createElement("div"));
              const visible = list => list.filter(item => item.visible !== false);
              const describe = ({ data, layout }) =>
                [visible(layout.annotations).map(title => title.text), visible(data).map(trace => trace.y), visible(layout.shapes).map(shape => shape.y0)].join(";");
              await Plotly.newPlot(chart, structuredClone(figure));
              const positions = [1, 1];
              for (const [slider, step] of [[0, 1], [0, 2], [1, 0], [0, 0], [1, 1]]) {
                await Plotly.update(chart, ...structuredClone(figure.layout.sliders[slider].steps[step].args));
                positions[slider] = step;
                seen.push(describe(chart), describe(withoutSliders(figure, positions)));
              }
              return seen;
            }
            """;
        await using Reader reader = await Reader.StartAsync(Reader.Desktop);
        await reader.Page.AddScriptTagAsync(new AddTagOptions { Content = Scripts.PlotlyJs });
        await reader.Page.AddScriptTagAsync(new AddTagOptions { Content = Scripts.Arrange });
        string[] seen = await reader.Page.EvaluateFunctionAsync<string[]>(Walk, ChartOutput.Json(Both().ToChart()));

        string[] frames = ["slope 2;0,0,20,22;22", "slope 3;0,0,20,23;23", "slope 3;0,0,10,13;13", "slope 1;0,0,10,11;11", "slope 1;0,0,20,21;21"];
        Assert.Equal(frames.SelectMany(frame => new[] { frame, frame }), seen);
    }

    [Fact]
    public void AxesAndColoursCoverEveryFrameUnlessTheyWereFixed()
    {
        static double[] Range(Figure figure) => [.. ChartOutput.Parse(figure.ToChart())["layout"]!["yaxis"]!["range"]!.AsArray().Select(end => (double)end!)];
        Assert.Equal([-1.15, 24.15], Range(Both()), (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal([1, 2], Range(Both().YRange(1, 2)));

        Figure maps = Figure.Slider("size", [1, 5], size => Figure.Map("m", "x", "y", "z", size * Matrix<double>.Build.DenseIdentity(2)));
        Assert.Equal(5, (double)ChartOutput.Parse(maps.ToChart())["data"]![0]!["zmax"]!);
    }

    [Fact]
    public void AColourBarStopsWhereOneSignHardlyOccurs()
    {
        var sea = Matrix<double>.Build.DenseOfRowArrays([-1.5, 27]);
        var trace = ChartOutput.Parse(Figure.Map("sea", "x", "y", "°C", sea).ToChart())["data"]![0]!;
        Assert.Equal((-1.5, 27), ((double)trace["zmin"]!, (double)trace["zmax"]!));
        Assert.Equal(1.5 / 28.5, (double)trace["colorscale"]!.AsArray().Single(stop => (string?)stop![1] == "#ffffff")![0]!, 1e-9);
    }

    [Fact]
    public void WhatASliderCannotDoIsRefusedByName()
    {
        static void Refused(string cause, Func<Figure> make) => Assert.Contains(cause, Assert.ThrowsAny<ArgumentException>(make).Message);
        Refused("at least two values", () => Figure.Slider("a", [1.0, 1], a => Line(a, 0)));
        Refused("at most 400", () => Figure.Sliders("a", Enumerable.Range(0, 30), "b", Enumerable.Range(0, 30), (a, b) => Line(a, b)));
        Refused("frame 2 differs", () => Figure.Slider("a", [1.0, 2], a => a == 1 ? Line(a, 0) : new Figure("t")));
        Refused("use Figure.Sliders", () => Figure.Slider("a", [1, 2], _ => Both()));
        Refused("inside the slider's function", () => Figure.Panels(2, Both(), Line(1, 1)));
    }

    [BrowserFact]
    [Trait("Kind", "Slow")]
    public void AFigureIsSavedAtAColumnsWidth()
    {
        using var files = new Workspace();
        Both().Save(files["a.svg"]);
        XElement svg = XElement.Load(files["a.svg"]);
        Assert.Equal("85mm", (string?)svg.Attribute("width"));
        Assert.Contains("slope = 2, offset = 20", svg.Value);

        Both().Save(files["a.png"], millimetres: 127);
        Assert.InRange(BinaryPrimitives.ReadInt32BigEndian(File.ReadAllBytes(files["a.png"]).AsSpan(16)), 2999, 3000); // 5 inches

        Both().Save(files["a.PDF"]);
        string pdf = Encoding.Latin1.GetString(File.ReadAllBytes(files["a.PDF"]));
        Assert.Matches(@"MediaBox \[0 0 24[01]\.", Assert.Single(Regex.Matches(pdf, @"MediaBox \[[^\]]*")).Value); // 85 mm is 240.9 points

        Assert.Contains("a.jpg", Assert.ThrowsAny<ArgumentException>(() => Both().Save(files["a.jpg"])).Message);
    }
}
