using BiasNotebooks.Cli.Notebooks;
using BiasNotebooks.Data;

namespace BiasNotebooks.Tool.Tests.Cli;

public sealed class UsageTests : IDisposable
{
    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("walk", "walk")]
    [InlineData("run --scale huge", "huge")]
    [InlineData("run --timeout 0", "--timeout")]
    [InlineData("run --timeout NaN", "--timeout")]
    [InlineData("run --timeout soon", "soon")]
    [InlineData("run --jobs 0", "--jobs")]
    [InlineData("run --update --no-execute", "--no-execute")]
    [InlineData("run --scael paper", "--scael: no such option")]
    [InlineData("run absent.ipynb", "absent.ipynb: no such notebook")]
    public async Task BadUsageIsExplained(string line, string expected) => AssertRefused(await ToolRun.OfAsync(line.Split(' ')), expected);

    [Theory]
    [InlineData("{\n\"cells\": [", "line 2")]
    [InlineData("[]", "no list of \"cells\"")]
    [InlineData("""{"cells": [], "nbformat": 3}""", "only nbformat 4")]
    [InlineData("""{"cells": [7], "nbformat": 4}""", "cell 1 needs a \"cell_type\"")]
    [InlineData("""{"cells": [{"cell_type": "code", "source": [1]}], "nbformat": 4}""", "cell 1 needs a \"source\"")]
    [InlineData("""{"cells": [], "nbformat": 4, "metadata": {"kernelspec": {"language": "python"}}}""", "only C#")]
    public async Task AMalformedNotebookStopsTheRunBeforeAnyWork(string text, string expected)
    {
        ToolRun run = await ToolRun.OfAsync("run", files.Notebook("good.ipynb", "1"), files.Write("bad.ipynb", text), "--out", files["site"]);
        AssertRefused(run, expected);
        Assert.Contains("bad.ipynb", run.Error);
        Assert.False(Directory.Exists(files["site"]));
    }

    [Fact]
    public async Task TheSiteMayNotReplaceASource() =>
        AssertRefused(await ToolRun.OfAsync("run", files.Notebook("a/mine.ipynb", "1"), "--out", files["a"] + "/"), "would replace mine.ipynb");

    [Fact]
    public async Task TwoNotebooksMayNotShareAPage() =>
        AssertRefused(await ToolRun.OfAsync("run", files.Notebook("a/x.ipynb"), files.Notebook("b/x.ipynb"), "--out", files["site"]), "same name");

    [Fact]
    public void NotebooksAboveTheCurrentFolderCountOnlyInACheckout()
    {
        string notebook = files.Notebook("notebooks/one.ipynb");
        Assert.Throws<InputException>(() => NotebookFinder.Load([], files["src"]));
        files.Write("BiasNotebooks.sln", "");
        Assert.Equal(notebook, Assert.Single(NotebookFinder.Load([], files["src"])).FullPath);
    }

    [Theory]
    [InlineData("--help")]
    [InlineData("run --help")]
    public async Task HelpHasAnExample(string line)
    {
        ToolRun run = await ToolRun.OfAsync(line.Split(' '));
        Assert.Equal(0, run.ExitCode);
        Assert.Matches(@"Examples:\s+biasnb run", run.Output);
    }

    private static void AssertRefused(ToolRun run, string expected)
    {
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(expected, run.Error);
        Assert.DoesNotContain("   at ", run.Error);
    }
}
