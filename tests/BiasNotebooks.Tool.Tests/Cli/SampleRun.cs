namespace BiasNotebooks.Tool.Tests.Cli;

/// <summary>One real run of a good notebook after two bad ones, shared because each kernel takes seconds to start.</summary>
public sealed class SampleRun : IAsyncLifetime, IDisposable
{
    private const string Prose = """
        # Lists like List<int> <script>alert(1)</script>
        How does $\beta$ move? See [the first](01-throws.ipynb) and [the manual](../docs/guide.md#usage).

        ## Gain
        It is
        $$K = B H^T (H B H^T + R)^{-1} \tag{24}$$

        | Size |
        |---|
        | $|x|$ |

        <details><summary>Answer</summary>
        $a < b$
        </details>
        """;

    public Workspace Files { get; } = new();

    public ToolRun Run { get; private set; } = null!;

    public Dictionary<string, string> Sources { get; private set; } = [];

    public async Task InitializeAsync()
    {
        Files.Write("docs/guide.md", "# Guide\n\n## Usage\nBack to [the notebook](../notebooks/03-good%20%231.ipynb), with $x^2$.");
        Files.Write("notebooks/beside.txt", "<b>found</b>");
        string[] paths =
        [
            Files.Notebook(
                "notebooks/01-throws.ipynb",
                "# Throws",
                "#!import setup.csx",
                """new Claims("francis").Equal("eq99", "One is two", 1.0, 2.0);""",
                """throw new InvalidOperationException("out of cheese");""",
                """Console.Write("never " + "reached");"""),
            Files.Notebook("notebooks/02-crashes.ipynb", "System.Environment.Exit(7);"),
            Files.Notebook(
                "notebooks/03-good #1.ipynb",
                Prose,
                "#!import setup.csx\nusing System.Text;",
                """Console.WriteLine($"{File.ReadAllText("beside.txt")} {Scale.Name} {0.5} 𝐱 {Path.GetFullPath("beside.txt")}");""",
                """new Claims("francis").Equal("eq24", "Gain <i>is</i> one", 1.0, 1.0);""",
                """new Figure("</script> chart", "x", "y").Line("one", new[] { 1.0, 4, 2 })"""),
        ];
        Sources = paths.ToDictionary(path => path, File.ReadAllText);
        Run = await ToolRun.OfAsync("run", Files["notebooks"], "--scale", "paper", "--out", Files["site"], "--json");
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => Files.Dispose();
}

[CollectionDefinition(nameof(SampleRun))]
public sealed class SampleRunUsers : ICollectionFixture<SampleRun>;
