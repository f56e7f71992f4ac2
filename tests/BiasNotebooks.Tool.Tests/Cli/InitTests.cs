using System.Text.Json;
using System.Text.RegularExpressions;
using BiasNotebooks.Cli.Notebooks;
using BiasNotebooks.Data;

namespace BiasNotebooks.Tool.Tests.Cli;

public sealed class InitTests : IDisposable
{
    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public async Task TheTutorialStandsAlone()
    {
        Assert.Equal(0, (await ToolRun.OfAsync("init", files["new/place"])).ExitCode);
        Assert.Contains(NotebookFinder.Load([], files["new/place"]), notebook => notebook.Name == "01-start-here");
        string[] expected = ["data/experiments/varbc-lorenz96.toml", "data/samples/design/Bx.csv", "docs/running.md", "lib/BiasNotebooks.xml", "lib/Deedle.dll"];
        Assert.All(expected, name => Assert.True(File.Exists(files["new/place/" + name]), name));

        string setup = files.Read("new/place/notebooks/setup.csx");
        Assert.DoesNotContain("../src", setup);
        Assert.Contains("Notebook.Start();", setup);
        MatchCollection references = Regex.Matches(setup, "#r \"(.*)\"");
        Assert.NotEmpty(references);
        Assert.All(references, reference => Assert.True(File.Exists(files["new/place/notebooks/" + reference.Groups[1].Value]), reference.Value));
    }

    [Fact]
    public async Task ASecondCallRestoresWhatIsMissingAndKeepsEdits()
    {
        await ToolRun.OfAsync("init", files["."]);
        files.Write("notebooks/01-start-here.ipynb", "mine");
        File.Delete(files["docs/running.md"]);

        ToolRun run = await ToolRun.OfAsync("init", files["."], "--json");
        JsonElement report = JsonElement.Parse(run.Output);
        Assert.Equal("docs/running.md", Assert.Single(report.GetProperty("written").EnumerateArray()).GetString());
        Assert.Equal("notebooks/01-start-here.ipynb", Assert.Single(report.GetProperty("kept").EnumerateArray()).GetString());
        Assert.Equal("mine", files.Read("notebooks/01-start-here.ipynb"));
    }

    [Theory]
    [InlineData("notebooks", ".")]
    [InlineData("taken", "taken")]
    public async Task AFileInPlaceOfAFolderStopsItBeforeAnyWork(string file, string folder)
    {
        string obstacle = files.Write(file, "mine");
        ToolRun run = await ToolRun.OfAsync("init", files[folder]);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains($"{obstacle}: this is a file", run.Error);
        Assert.Equal([obstacle], Directory.GetFileSystemEntries(files["."]));
    }

    [Fact]
    public void RunWithoutNotebooksPointsToInit() =>
        Assert.Contains("biasnb init", Assert.Throws<InputException>(() => NotebookFinder.Load([], files["."])).Message);
}
