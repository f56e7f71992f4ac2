using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using BiasNotebooks.Cli.Verbs;
using BiasNotebooks.Data;

namespace BiasNotebooks.Cli;

/// <summary>The tool's exit codes, and the one place where an error becomes a message and a code.</summary>
internal static class ExitCode
{
    public const int Success = 0;

    /// <summary>A cell, a claim or a run failed.</summary>
    public const int Failure = 1;

    /// <summary>The command line, a setting or a file cannot be used.</summary>
    public const int BadInput = 2;

    /// <summary>Ctrl-C, by the shells' convention.</summary>
    public const int Interrupted = 130;

    public static async Task<int> InvokeAsync(ParseResult parsed, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        if (parsed.Action is ParseErrorAction)
        {
            foreach (ParseError problem in parsed.Errors)
            {
                error.WriteLine($"error: {problem.Message}");
            }

            string verb = parsed.CommandResult.Command is Verb named ? named.FullName + " " : "";
            error.WriteLine($"See 'biasnb {verb}--help'.");
            return BadInput;
        }

        try
        {
            var configuration = new InvocationConfiguration
            {
                Output = output,
                Error = error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = TimeSpan.FromSeconds(5),
            };
            return await parsed.InvokeAsync(configuration, cancellation);
        }
        catch (Exception thrown)
        {
            Exception cause = thrown is AggregateException parallel ? parallel.Flatten().InnerExceptions[0] : thrown;
            int code = cause switch
            {
                OperationCanceledException => Interrupted,
                InputException or ArgumentException or IOException or UnauthorizedAccessException => BadInput,
                _ => Failure,
            };
            error.WriteLine(cause switch
            {
                OperationCanceledException => "Interrupted.",
                OutOfMemoryException => $"error: this needs more than the {Memory.Available / 1e6:F0} MB of memory that the process may use. Make the problem smaller, or use fewer threads.",
                _ => $"error: {cause.Message}",
            });
            if (Environment.GetEnvironmentVariable("BIASNB_TRACE") == "1")
            {
                error.WriteLine(thrown);
            }

            return code;
        }
    }
}
