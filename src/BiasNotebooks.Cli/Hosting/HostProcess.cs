using System.Diagnostics;
using System.Text.Json;

namespace BiasNotebooks.Cli.Hosting;

/// <summary>A running <see cref="KernelHost"/>, seen from its parent. A crash in a cell costs only this process.</summary>
internal sealed class HostProcess : IAsyncDisposable
{
    private readonly Process child;
    private readonly Task<string> lastWords;
    private readonly Lock sending = new();

    /// <param name="tool">The biasnb.dll whose library the cells use.</param>
    /// <param name="folder">The folder in which they run.</param>
    /// <param name="scale">The scale, or null for that of the environment.</param>
    /// <param name="forEditor">Whether a person is running the cells.</param>
    public HostProcess(string tool, string folder, string? scale, bool forEditor)
    {
        ProcessStartInfo start = Executables.DotnetCommand(forEditor
            ? [tool, KernelHost.Argument, KernelHost.EditorArgument]
            : [tool, KernelHost.Argument]);
        start.WorkingDirectory = folder;
        start.Environment["BIASNB_HOST"] = "1";
        if (scale is not null)
        {
            start.Environment["BIASNB_SCALE"] = scale;
        }

        // By default the runtime profiles and recompiles much of the C# compiler, which a notebook uses only briefly.
        // Numerics pass the higher threshold (in hexadecimal) at once, and long loops are optimised while they run.
        start.Environment.TryAdd("DOTNET_TC_CallCountThreshold", "400");

        // A collection stops every thread of a sweep, so let 64 MB (in hexadecimal) gather before each.
        start.Environment.TryAdd("DOTNET_GCgen0size", "4000000");
        child = Process.Start(start)!;
        lastWords = LastWordsAsync(child.StandardError);
    }

    public bool HasEnded => child.HasExited;

    /// <summary>Makes a request, and hands its replies to <paramref name="receive"/> as they come.</summary>
    /// <returns>The last reply, which is <c>Succeeded</c> or <c>Failed</c>.</returns>
    public Task<HostReply> AskAsync(HostRequest request, Action<HostReply> receive, CancellationToken cancellation)
    {
        Send(request);

        // WaitAsync, because a read from a pipe cannot be cancelled on every platform.
        return ReceiveAsync(receive, cancellation).WaitAsync(cancellation);
    }

    /// <summary>Stops the running cell at the library's next safe point.</summary>
    public void Interrupt() => Send(new HostRequest(RequestKind.Interrupt));

    public async ValueTask DisposeAsync()
    {
        child.Kill(entireProcessTree: true);
        await child.WaitForExitAsync();
        child.Dispose();
    }

    private void Send(HostRequest request)
    {
        try
        {
            lock (sending)
            {
                child.StandardInput.WriteLine(JsonSerializer.Serialize(request));
            }
        }
        catch (IOException)
        {
            // The process has ended, and the end of its output will say so.
        }
    }

    private async Task<HostReply> ReceiveAsync(Action<HostReply> receive, CancellationToken cancellation)
    {
        while (await child.StandardOutput.ReadLineAsync(cancellation) is { } line)
        {
            foreach (HostReply reply in HostReply.FromLine(line))
            {
                cancellation.ThrowIfCancellationRequested();
                if (reply.Kind is ReplyKind.Succeeded or ReplyKind.Failed)
                {
                    return reply;
                }

                receive(reply);
            }
        }

        await child.WaitForExitAsync(cancellation);
        return new(ReplyKind.Failed, $"The kernel's process ended with exit code {child.ExitCode}. {await lastWords}".Trim());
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
}
