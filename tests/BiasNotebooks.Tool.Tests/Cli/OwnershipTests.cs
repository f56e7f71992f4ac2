namespace BiasNotebooks.Tool.Tests.Cli;

/// <summary>Every verb replaces its own files, those of the first release too, and nobody else's.</summary>
public sealed class OwnershipTests : IDisposable
{
    private readonly Workspace files = new();

    public OwnershipTests() => files.Released("inputs");

    public static TheoryData<string> Verbs => ["experiment", "sweep", "correct", "analyse", "site"];

    public void Dispose() => files.Dispose();

    [Theory]
    [MemberData(nameof(Verbs))]
    public async Task OurOwnFilesAreReplaced(string verb)
    {
        foreach (int _ in new[] { 1, 2 })
        {
            ToolRun run = await RunAsync(verb, files[verb]);
            Assert.True(run.ExitCode == 0, run.Error);
        }
    }

    [Theory]
    [MemberData(nameof(Verbs))]
    public async Task NoFileOfTheUsersIsReplacedAndNoWorkIsDone(string verb)
    {
        // The report of correct is one file, so that verb leaves a folder of assets alone.
        string[] names = [.. OutputFolder.FilesUnder(files.Released(verb))
            .Where(name => Path.GetExtension(name) is not (".point" or ".ipynb"))
            .Where(name => verb != "correct" || !name.StartsWith("assets/", StringComparison.Ordinal))];
        Assert.InRange(names.Length, 4, 10);
        foreach (var (index, name) in names.Index())
        {
            string mine = files.Write($"{index}/{name}", "mine");
            ToolRun run = await RunAsync(verb, files[$"{index}"]);
            Assert.Equal(2, run.ExitCode);
            Assert.StartsWith($"error: {mine}: this file would be replaced", run.Error.Replace('/', Path.DirectorySeparatorChar));
            Assert.Equal([name], OutputFolder.FilesUnder(files[$"{index}"]));
            Assert.Equal("mine", File.ReadAllText(mine));
        }
    }

    [Theory]
    [MemberData(nameof(Verbs))]
    public async Task AFolderThatCannotBeWrittenIsFoundBeforeTheWork(string verb)
    {
        // Not even root can make a file in /proc, or anyone below a file.
        string folder = OperatingSystem.IsLinux() ? "/proc/results" : files.Write("file", "") + "/results";
        ToolRun run = await RunAsync(verb, folder);
        Assert.Equal(2, run.ExitCode);
        Assert.Matches(@"\Aerror: .*(cannot write here|this is a file).*\s*\z", run.Error);
    }

    [Fact]
    public void AnEditAnywhereInALargeFileIsNoticed()
    {
        byte[] contents = new byte[(1 << 24) + 3];
        File.WriteAllBytes(files["large"], contents);
        string written = Checksum.Of(files["large"]);
        foreach (int place in new[] { 0, 1 << 20, contents.Length - 1 })
        {
            contents[place] = 1;
            File.WriteAllBytes(files["large"], contents);
            Assert.NotEqual(written, Checksum.Of(files["large"]));
            contents[place] = 0;
        }
    }

    [Theory]
    [InlineData(1 << 24)]
    [InlineData((3 << 23) + 70_003)]
    public void ALargeFilesChecksumIsTheCrcOfOneByteAfterAnother(int length)
    {
        byte[] contents = new byte[length];
        new Random(1).NextBytes(contents);
        File.WriteAllBytes(files["large"], contents);

        uint crc = ~contents.Aggregate(uint.MaxValue, System.Numerics.BitOperations.Crc32C);
        Assert.Equal($"crc32c:{length}:{crc:x8}", Checksum.Of(files["large"]));
    }

    [Fact]
    public async Task AResultThatWasEditedIsTheUsers()
    {
        await RunAsync("experiment", files["out"]);
        File.AppendAllText(files["out/settings.toml"], "# my note\n");
        Assert.Contains("has been changed since", (await RunAsync("experiment", files["out"])).Error);
        Assert.EndsWith("# my note\n", files.Read("out/settings.toml"));
    }

    [Fact]
    public async Task AnotherFoldersNotebookDoesNotReplaceItsNamesake()
    {
        string tutorial = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "tutorial/notebooks/01-start-here.ipynb"));
        files.Write("notebooks/a.ipynb", tutorial);
        ToolRun run = await ToolRun.OfAsync("run", files.Notebook("mine/a.ipynb", "1"), "--out", files["notebooks"]);
        Assert.Equal(2, run.ExitCode);
        Assert.Equal(tutorial, files.Read("notebooks/a.ipynb"));
    }

    [Fact]
    public async Task PagesOfAnEarlierRunGoAndTheUsersFilesStay()
    {
        files.Write("site/notes.html", "mine");
        Task<ToolRun> RenderAsync(params string[] names) =>
            ToolRun.OfAsync(["run", .. names.Select(name => files.Notebook(name, "# Title")), "--no-execute", "--out", files["site"]]);
        IEnumerable<string?> Top() => Directory.GetFiles(files["site"]).Select(Path.GetFileName).Order(StringComparer.Ordinal);

        await RenderAsync("a.ipynb", "b.ipynb", "c.ipynb");
        Assert.Equal(["a.html", "b.html", "c.html", "claims.csv", "index.html", "notes.html"], Top());
        File.AppendAllText(files["site/c.html"], "edited");
        await RenderAsync("a.ipynb");
        Assert.Contains("b.html", Top());

        File.Delete(files["b.ipynb"]);
        File.Delete(files["c.ipynb"]);
        await ToolRun.OfAsync("run", files["."], "--no-execute", "--out", files["site"]);
        Assert.Equal(["a.html", "c.html", "claims.csv", "index.html", "notes.html"], Top());
    }

    [Fact]
    public void AFailedWriteLeavesEveryOldFile()
    {
        var output = OutputFolder.Open(files["out"], "job", ["a", "b"]);
        output.Write(drafts => Array.ForEach(["a", "b"], name => File.WriteAllText(Path.Combine(drafts, name), "old")));
        Assert.Throws<IOException>(() => output.Write(drafts =>
        {
            File.WriteAllText(Path.Combine(drafts, "a"), "new");
            throw new IOException("The disk is full.");
        }));
        Assert.Equal([".biasnb/job.json", "a", "b"], OutputFolder.FilesUnder(files["out"]));
        Assert.Equal("old", files.Read("out/a"));
    }

    [Fact]
    public void AReceiptCannotReachOutsideItsFolder()
    {
        string outside = files.Write("outside.txt", "mine");
        files.Write("out/.biasnb/job.json", $$"""{ "format": "biasnb-receipt", "version": 1, "files": { "../outside.txt": ["{{Checksum.Of(outside)}}"] } }""");
        OutputFolder.Open(files["out"], "job", []).RemoveLeftovers();
        Assert.True(File.Exists(outside));
    }

    [Fact]
    public async Task TheKernelIsInstalledAgainAndRemovedButAnotherIsLeftAlone()
    {
        const string Folder = "env/share/jupyter/kernels/biasnb";
        Task<ToolRun> KernelAsync(string action) => ToolRun.OfAsync("kernel", action, "--prefix", files["env"]);
        Assert.Contains("click Run All", (await KernelAsync("install")).Output);
        Assert.Equal(0, (await KernelAsync("install")).ExitCode);
        var command = System.Text.Json.JsonElement.Parse(files.Read($"{Folder}/kernel.json")).GetProperty("argv");
        Assert.All(command.EnumerateArray().Take(2), program => Assert.True(Path.IsPathRooted(program.GetString()) && File.Exists(program.GetString())));
        await KernelAsync("uninstall");
        Assert.False(Directory.Exists(files[Folder]));

        files.Write($"{Folder}/kernel.json", "mine");
        Assert.Equal(2, (await KernelAsync("install")).ExitCode);
        Assert.Contains("These files stay", (await KernelAsync("uninstall")).Output);
        Assert.Equal("mine", files.Read($"{Folder}/kernel.json"));
    }

    private Task<ToolRun> RunAsync(string verb, string folder)
    {
        string[] command = verb switch
        {
            "experiment" or "sweep" => ["experiment", files[$"inputs/{verb}.toml"], "--netcdf"],
            "correct" => ["correct", files["inputs/resume-monday.csv"]],
            "site" => ["run", files["inputs/old.ipynb"], "--no-execute"],
            _ =>
            [
                "analyse", "--ensemble", files["inputs/ensemble.csv"], "--observations", files["inputs/observations.csv"],
                "--half-width", "0.3", "--estimate-bias", "satellite",
            ],
        };
        return ToolRun.OfAsync([.. command, "--out", folder]);
    }
}
