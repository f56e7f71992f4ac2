using BiasNotebooks.Data;

namespace BiasNotebooks.Cli.Notebooks;

/// <summary>Turns the paths on a command line into notebooks, refusing bad ones before any is run.</summary>
internal static class NotebookFinder
{
    public static IReadOnlyList<NotebookFile> Load(IReadOnlyList<string> paths, string currentFolder)
    {
        NotebookFile[] notebooks = [.. (paths.Count > 0 ? paths : [DefaultFolder(currentFolder)])
            .SelectMany(Expand).DistinctBy(Path.GetFullPath).Select(NotebookFile.Load)];
        if (notebooks.GroupBy(notebook => notebook.Name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(group => group.Count() > 1) is { } clash)
        {
            throw new InputException($"{string.Join(" and ", clash.Select(notebook => notebook.FullPath))} have the same name, so they would share a page. Run them apart.");
        }

        return notebooks;
    }

    private static string DefaultFolder(string currentFolder)
    {
        for (var folder = new DirectoryInfo(currentFolder); folder is not null; folder = folder.Parent)
        {
            // Above the current folder, only a checkout counts: unrelated notebooks must never run by accident.
            string candidate = Path.Combine(folder.FullName, "notebooks");
            if (Directory.Exists(candidate) && (folder.FullName == currentFolder || File.Exists(Path.Combine(folder.FullName, "BiasNotebooks.sln"))))
            {
                return candidate;
            }
        }

        throw new InputException($"{currentFolder} has no notebooks folder and is not inside a checkout. Run 'biasnb init' to lay out the tutorial here, or name the notebooks to run.");
    }

    private static string[] Expand(string path)
    {
        if (Directory.Exists(path))
        {
            string[] found = [.. Directory.EnumerateFiles(path, "*.ipynb", new EnumerationOptions()).Order(StringComparer.Ordinal)];
            return found.Length > 0 ? found : throw new InputException($"{path}: this folder holds no .ipynb file.");
        }

        if (!File.Exists(path))
        {
            throw new InputException(path.StartsWith('-') ? $"{path}: no such option. See 'biasnb run --help'." : $"{path}: no such notebook or folder.");
        }

        return path.EndsWith(".ipynb", StringComparison.OrdinalIgnoreCase) ? [path] : throw new InputException($"{path}: a notebook's name must end in .ipynb.");
    }
}
