using System.Text;

namespace BiasNotebooks.Files;

/// <summary>
/// Writes a file so that a reader sees the old contents or the new, and never a part. Missing folders are made.
/// </summary>
public static class AtomicFile
{
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private static readonly System.Collections.Concurrent.ConcurrentDictionary<string, bool> Cleared = [];

    // On Windows, an indexer, a virus scanner or an editor may hold a file for a moment. These add up to 2.5 s.
    private static readonly int[] PausesInMilliseconds =
        OperatingSystem.IsWindows() ? [10, 20, 40, 80, 160, 320, 640, 1280] : [];

    /// <summary>Writes text as UTF-8.</summary>
    public static void WriteAllText(string path, string text) => WriteText(path, writer => writer.Write(text));

    /// <summary>Writes UTF-8 text with LF line ends.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using TextWriter writer = TextOn(stream, bufferSize: 1 << 16);
        write(writer);
    });

    /// <summary>Writes bytes.</summary>
    public static void Write(string path, Action<Stream> write) => WriteIf(path, write, () => true);

    /// <summary>Writes a draft, and puts it in place only if a condition holds at that last moment.</summary>
    /// <returns>Whether the file was written.</returns>
    public static bool WriteIf(string path, Action<Stream> write, Func<bool> stillWanted)
    {
        path = Path.GetFullPath(Paths.Expand(path));
        if (Directory.Exists(path))
        {
            throw new InputException($"{path}: cannot write a file here, because this is a folder.");
        }

        // A rename is atomic only within one file system, so the draft lies beside its target.
        string folder = Path.GetDirectoryName(path)!;
        Directory.CreateDirectory(folder);
        if (Cleared.TryAdd(folder, true))
        {
            ClearDrafts(folder);
        }

        string draft = DraftIn(folder);
        try
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew))
            {
                write(stream);
            }

            bool wanted = stillWanted();
            if (wanted)
            {
                Replace(draft, path);
            }

            return wanted;
        }
        catch (Exception problem) when (problem is IOException or ArgumentOutOfRangeException { ParamName: "value" })
        {
            // .NET reports a limit on the size of files as a length that is out of range.
            string cause = problem is IOException ? problem.Message.Replace(draft, path) : "The file is too large.";
            throw new IOException($"{path}: could not be written. {cause}", problem);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    /// <summary>A new hidden name in a folder.</summary>
    public static string DraftIn(string folder) => Path.Combine(folder, $".{Guid.NewGuid():N}.tmp");

    /// <summary>Removes from a folder the drafts that killed runs have left, if they are old enough.</summary>
    /// <param name="folder">The folder, which need not exist.</param>
    /// <param name="ofFolders">
    /// The age at which a folder of drafts is taken for abandoned. The default is an hour.
    /// </param>
    public static void ClearDrafts(string folder, TimeSpan? ofFolders = null)
    {
        var hour = TimeSpan.FromHours(1);
        var parent = new DirectoryInfo(folder);
        foreach (FileSystemInfo entry in parent.Exists ? parent.GetFileSystemInfos(".*.tmp") : [])
        {
            TimeSpan least = entry is DirectoryInfo ? ofFolders ?? hour : hour;
            string middle = Path.GetFileNameWithoutExtension(entry.Name).TrimStart('.');
            bool isDraft = entry.LinkTarget is null && Guid.TryParseExact(middle, "N", out _);
            if (isDraft && (least == TimeSpan.Zero || DateTime.UtcNow - entry.LastWriteTimeUtc > least))
            {
                Remove(entry);
            }
        }
    }

    /// <summary>A writer of UTF-8 text with LF line ends, which leaves its stream open.</summary>
    internal static TextWriter TextOn(Stream stream, int bufferSize) =>
        new StreamWriter(stream, Utf8, bufferSize, leaveOpen: true) { NewLine = "\n" };

    private static void Remove(FileSystemInfo draft)
    {
        try
        {
            (draft as DirectoryInfo)?.Delete(recursive: true);
            (draft as FileInfo)?.Delete();
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            // Another run is clearing it too, or it is another user's.
        }
    }

    /// <summary>Moves a finished draft into place. A file that it replaces passes its permissions on.</summary>
    internal static void Replace(string draft, string path)
    {
        if (!OperatingSystem.IsWindows() && File.Exists(path))
        {
            File.SetUnixFileMode(draft, File.GetUnixFileMode(path));
        }

        Retry(() => File.Move(draft, path, overwrite: true), PausesInMilliseconds);
    }

    /// <summary>Tries again after each pause, for as long as the file system refuses.</summary>
    internal static void Retry(Action attempt, int[] pausesInMilliseconds)
    {
        foreach (int pause in pausesInMilliseconds)
        {
            try
            {
                attempt();
                return;
            }
            catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
            {
                Thread.Sleep(pause);
            }
        }

        attempt();
    }
}
