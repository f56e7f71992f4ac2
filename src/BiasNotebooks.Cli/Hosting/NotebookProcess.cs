using System.Diagnostics;
using System.Text;
using System.Text.Json;
using BiasNotebooks.Cli.Notebooks;

namespace BiasNotebooks.Cli.Hosting;

/// <summary>Runs one notebook in a child process, so that a crash or an endless loop costs only that notebook.</summary>
internal static class NotebookProcess
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromSeconds(15);

    /// <summary>Runs the cells in order, up to the first that fails. The notebook given is not changed.</summary>
    public static async Task<NotebookResult> RunAsync(NotebookFile source, string scale, TimeSpan timeout, TextWriter log, CancellationToken cancellation)
    {
        NotebookFile notebook = source.WithoutOutputs(scale);
        var collector = new OutputCollector(notebook.Folder);
        var clock = Stopwatch.StartNew();
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(timeout);
        using Process child = Start(notebook.Folder, scale);
        Task<string> lastWords = LastWordsAsync(child.StandardError);
        int running = 0;
        await using var progress = new Timer(
            _ => log.WriteLine($"      {source.FileName}: cell {running} of {source.Cells.Count}, {clock.Elapsed.TotalSeconds:F0} s"), null, ProgressInterval, ProgressInterval);
        try
        {
            foreach (Cell cell in notebook.Cells.Where(cell => cell.IsCode && !string.IsNullOrWhiteSpace(cell.Source)))
            {
                running = cell.Number;
                collector.Begin(cell);
                CellReply last = await RunCellAsync(child, cell, collector, limit.Token) ?? await CrashAsync(child, lastWords, limit.Token);
                collector.Add(last);
                if (last.Kind == ReplyKind.Failed)
                {
                    break;
                }
            }
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            collector.Add(new CellReply(ReplyKind.Failed, $"Stopped at the time limit of {timeout.TotalSeconds} s. Raise it with --timeout."));
        }
        finally
        {
            child.Kill(entireProcessTree: true);
            await child.WaitForExitAsync(CancellationToken.None);
        }

        cancellation.ThrowIfCancellationRequested();
        return new NotebookResult(notebook, clock.Elapsed);
    }

    /// <returns>The cell's last reply, or null if the child went away first.</returns>
    private static async Task<CellReply?> RunCellAsync(Process child, Cell cell, OutputCollector collector, CancellationToken limit)
    {
        try
        {
            await child.StandardInput.WriteLineAsync(JsonSerializer.Serialize(new CellRequest(cell.Source, cell.KernelName))).WaitAsync(limit);
        }
        catch (IOException)
        {
            return null;
        }

        // WaitAsync, because a read from a pipe cannot be cancelled on every platform.
        while (await child.StandardOutput.ReadLineAsync(limit).AsTask().WaitAsync(limit) is { } line)
        {
            foreach (CellReply reply in CellReply.FromLine(line))
            {
                if (reply.Kind is ReplyKind.Succeeded or ReplyKind.Failed)
                {
                    return reply;
                }

                collector.Add(reply);
                if (collector.IsFull)
                {
                    return new CellReply(ReplyKind.Failed, $"The notebook has displayed more than {OutputCollector.DisplayLimit / 1_000_000} MB. Show fewer points or rows.");
                }
            }
        }

        return null;
    }

    private static async Task<CellReply> CrashAsync(Process child, Task<string> lastWords, CancellationToken limit)
    {
        await child.WaitForExitAsync(limit);
        return new CellReply(ReplyKind.Failed, $"The kernel's process ended with exit code {child.ExitCode}. {await lastWords.WaitAsync(limit)}");
    }

    /// <summary>Drains the child's error stream, keeping the runtime's explanation of a crash without its stack trace.</summary>
    private static async Task<string> LastWordsAsync(StreamReader errors)
    {
        var lines = new Queue<string>();
        while (await errors.ReadLineAsync() is { } line)
        {
            if (line.Length > 0 && line[0] is not (' ' or '-') && !line.StartsWith("Repeat", StringComparison.Ordinal))
            {
                lines.Enqueue(line);
                if (lines.Count > 3)
                {
                    lines.Dequeue();
                }
            }
        }

        return string.Join(' ', lines);
    }

    private static Process Start(string folder, string scale)
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        var start = new ProcessStartInfo(Executables.Dotnet, [typeof(KernelHost).Assembly.Location, KernelHost.Argument])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = utf8,
            StandardOutputEncoding = utf8,
            StandardErrorEncoding = utf8,
            Environment = { ["BIASNB_HOST"] = "1", ["BIASNB_SCALE"] = scale },
        };

        // By default the runtime profiles and recompiles much of the C# compiler, which a notebook uses only briefly.
        // Numerics pass the higher threshold (in hexadecimal) at once, and long loops are optimised while they run.
        start.Environment.TryAdd("DOTNET_TieredPGO", "0");
        start.Environment.TryAdd("DOTNET_TC_CallCountThreshold", "400");
        return Process.Start(start)!;
    }
}
