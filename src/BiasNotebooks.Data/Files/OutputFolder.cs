namespace BiasNotebooks.Data;

/// <summary>Keeps results from replacing inputs.</summary>
internal static class OutputFolder
{
    /// <summary>Refuses a folder that cannot take files of these names, or in which one of them is an input.</summary>
    public static void Check(string folder, IEnumerable<string> names, params string?[] inputs)
    {
        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder))
        {
            throw new InputException($"The results need the name of a folder, but '{folder}' is {(File.Exists(folder) ? "a file" : "empty")}.");
        }

        foreach (string target in names.Select(name => Path.Combine(folder, name)))
        {
            if (Directory.Exists(target))
            {
                throw new InputException($"{target}: cannot write a file here, because this is a folder.");
            }

            if (File.Exists(target) && inputs.FirstOrDefault(path => File.Exists(path) && SamePlace(path, target)) is { } input)
            {
                throw new InputException($"{input}: this input would be replaced by a result. Choose another folder for the results.");
            }
        }
    }

    /// <summary>Whether two paths lead to one file or folder, through links or not. Case is ignored, as many file systems do.</summary>
    public static bool SamePlace(string first, string second) => Resolve(first).Equals(Resolve(second), StringComparison.OrdinalIgnoreCase);

    private static string Resolve(string path, int links = 0)
    {
        const int MostLinks = 64;
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent || links > MostLinks)
        {
            return path;
        }

        parent = Resolve(parent, links);
        path = Path.Combine(parent, Path.GetFileName(path));
        return new FileInfo(path).LinkTarget is { } target ? Resolve(Path.Combine(parent, target), links + 1) : path;
    }
}
