using System.Diagnostics;
using System.Reflection;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Scripting;
using Microsoft.DotNet.Interactive;
using Microsoft.DotNet.Interactive.Commands;
using Microsoft.DotNet.Interactive.CSharp;
using Microsoft.DotNet.Interactive.Events;
using Microsoft.DotNet.Interactive.Formatting;
using Microsoft.DotNet.Interactive.PackageManagement;

namespace BiasNotebooks.Cli.Hosting;

/// <summary>The child process: a .NET Interactive kernel that runs the cells it is sent.</summary>
internal static class KernelHost
{
    /// <summary>The argument that makes the tool a child.</summary>
    public const string Argument = "--kernel-host";

    public static async Task<int> ServeAsync()
    {
        TextWriter parent = TextWriter.Synchronized(new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true });
        ChannelReader<CellRequest> requests = Listen();
        using CompositeKernel kernel = CreateKernel();
        using IDisposable subscription = kernel.KernelEvents.Subscribe(happened =>
        {
            if (Translate(happened) is { } reply)
            {
                parent.WriteLine(reply.ToLine());
            }
        });

        await foreach (CellRequest request in requests.ReadAllAsync())
        {
            string? failure = await RunAsync(kernel, request);
            parent.WriteLine((failure is null ? new CellReply(ReplyKind.Succeeded) : new CellReply(ReplyKind.Failed, failure)).ToLine());
        }

        return ExitCode.Success;
    }

    private static ChannelReader<CellRequest> Listen()
    {
        var requests = Channel.CreateUnbounded<CellRequest>();
        Console.SetIn(TextReader.Null);
        new Thread(() =>
        {
            using var input = new StreamReader(Console.OpenStandardInput());
            while (input.ReadLine() is { } line)
            {
                requests.Writer.TryWrite(JsonSerializer.Deserialize<CellRequest>(line)!);
            }

            // The input ends when the parent has gone, however it went. A cell may still be running.
            Process.GetCurrentProcess().Kill();
        })
        { IsBackground = true }.Start();
        return requests.Reader;
    }

    private static CompositeKernel CreateKernel()
    {
        Formatter.DefaultMimeType = HtmlFormatter.MimeType;
        Formatter.SetPreferredMimeTypesFor(typeof(string), PlainTextFormatter.MimeType);
        CSharpKernel csharp = new CSharpKernel().UseKernelHelpers().UseWho().UseValueSharing();
        Optimise(csharp);
        csharp.UseNugetDirective((target, packages) =>
        {
            target.AddAssemblyReferences(packages.SelectMany(package => package.AssemblyPaths).Select(SetupScript.PreferOwnCopy));
            return Task.CompletedTask;
        });
        var kernel = new CompositeKernel { DefaultKernelName = csharp.Name };
        kernel.Add(csharp, ["c#", "C#"]);
        return kernel.UseImportMagicCommand();
    }

    /// <summary>The kernel compiles cells without optimisation and has no setting for it, though a model may be written in a cell.</summary>
    private static void Optimise(CSharpKernel kernel)
    {
        FieldInfo? field = typeof(CSharpKernel).GetField("_scriptOptions", BindingFlags.Instance | BindingFlags.NonPublic);
        if (field?.GetValue(kernel) is ScriptOptions options)
        {
            field.SetValue(kernel, options.WithOptimizationLevel(OptimizationLevel.Release));
        }
    }

    /// <returns>Why the cell failed, or null.</returns>
    private static async Task<string?> RunAsync(CompositeKernel kernel, CellRequest request)
    {
        if (kernel.FindKernelByName(request.KernelName) is not CSharpKernel)
        {
            return $"Only C# cells can be run, but this one is for the {request.KernelName} kernel.";
        }

        foreach (string code in SetupScript.Submissions(request.Code))
        {
            KernelCommandResult result = await kernel.SendAsync(new SubmitCode(code));
            if (result.Events.OfType<CommandFailed>().FirstOrDefault() is { } failed)
            {
                return Describe(failed);
            }
        }

        return null;
    }

    private static string Describe(CommandFailed failed)
    {
        Exception? cause = failed.Exception;
        while (cause is AggregateException or TypeInitializationException && cause.InnerException is not null)
        {
            cause = cause.InnerException;
        }

        return cause is null or CodeSubmissionCompilationErrorException ? failed.Message : $"{cause.GetType().Name}: {cause.Message}";
    }

    private static CellReply? Translate(KernelEvent happened) => happened switch
    {
        StandardOutputValueProduced printed => new(ReplyKind.Stdout, string.Concat(printed.FormattedValues.Select(value => value.Value))),
        StandardErrorValueProduced printed => new(ReplyKind.Stderr, string.Concat(printed.FormattedValues.Select(value => value.Value))),
        ErrorProduced error => new(ReplyKind.Stderr, error.Message + "\n"),
        DisplayEvent shown => new(
            shown is ReturnValueProduced ? ReplyKind.Result : ReplyKind.Display,
            Data: shown.FormattedValues.DistinctBy(value => value.MimeType).ToDictionary(value => value.MimeType, value => value.Value),
            DisplayId: shown.ValueId),
        _ => null,
    };
}
