using System.CommandLine;
using BiasNotebooks.Cli.Jupyter;

namespace BiasNotebooks.Cli.Verbs;

/// <summary><c>biasnb kernel</c>: makes the tool a kernel for VS Code and JupyterLab.</summary>
internal static class KernelVerb
{
    public static Verb Create() =>
        new("kernel", "Install the kernel that runs cells in VS Code and JupyterLab, or remove it.", "biasnb kernel install", "biasnb kernel uninstall")
        {
            Subcommand("install", "Install the kernel, or bring an installed one up to date.", Install),
            Subcommand("uninstall", "Remove the kernel.", Uninstall),
        };

    private static Verb Subcommand(string name, string description, Action<string, bool, TextWriter> act)
    {
        var prefix = new Option<string>("--prefix")
        {
            Description = "Use DIR/share/jupyter/kernels, such as a Python environment's. [default: your own Jupyter folder]",
            HelpName = "DIR",
        };
        Option<bool> json = Verb.JsonOption();
        var verb = new Verb(name, description, $"biasnb kernel {name}", $"biasnb kernel {name} --prefix .venv") { prefix, json };
        verb.SetAction(parsed =>
        {
            string? chosen = parsed.GetValue(prefix);
            Verb.Refuse(chosen is not null && string.IsNullOrWhiteSpace(chosen), "--prefix needs the name of a folder.");
            act(Kernelspec.FolderUnder(chosen), parsed.GetValue(json), parsed.InvocationConfiguration.Output);
            return ExitCode.Success;
        });
        return verb;
    }

    private static void Install(string folder, bool json, TextWriter output)
    {
        string? checkout = LibraryBuild.OwnCheckout();
        Kernelspec.Install(folder, checkout);
        if (json)
        {
            Verb.WriteJson(output, new { Version = 1, Kernelspec.Name, Folder = folder, Checkout = checkout });
            return;
        }

        string library = checkout is null
            ? "Install it again after you update the tool."
            : $"At each start it takes the library from {checkout}.";
        output.WriteLine($$"""
            Installed the kernel "{{Kernelspec.DisplayName}}" in {{folder}}.
            {{library}}

            VS Code:     add the Jupyter extension, open a notebook, and click Run All. If it asks for a kernel, choose
                         Jupyter Kernel…, then {{Kernelspec.DisplayName}}. For completion, add this to your user settings:
                         "jupyter.completionTriggerCharacters": { "csharp": ["."] }
            JupyterLab:  open a notebook, and choose Run, Run All Cells.
            """);
        if (folder != Kernelspec.FolderUnder(prefix: null))
        {
            string jupyter = Path.GetFullPath(Path.Combine(folder, "..", ".."));
            output.WriteLine($"\nAn editor that does not run from that prefix finds the kernel if JUPYTER_PATH is {jupyter}.");
        }
    }

    private static void Uninstall(string folder, bool json, TextWriter output)
    {
        bool found = Directory.Exists(folder);
        string[] kept = found ? Kernelspec.Uninstall(folder) : [];
        if (json)
        {
            Verb.WriteJson(output, new { Version = 1, Kernelspec.Name, Folder = folder, Found = found, Kept = kept });
            return;
        }

        output.WriteLine(
            !found ? $"No kernel is installed in {folder}."
            : kept.Length == 0 ? $"Removed the kernel from {folder}."
            : $"These files stay in {folder}, because biasnb did not write them or they were changed: {string.Join(", ", kept)}");
    }
}
