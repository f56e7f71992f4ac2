using System.Security.Cryptography;
using BiasNotebooks.Experiments;

namespace BiasNotebooks.Data;

/// <summary>
/// Results kept as one file for each experiment, in a folder that several processes may share. A file is written whole or
/// not at all. One that is damaged, or of another format version, counts as missing, so its experiment is run again.
/// </summary>
/// <param name="folder">The folder, which is made when the first result is stored.</param>
public sealed class ResultFolder(string folder) : IResultStore
{
    private readonly string _folder = Path.GetFullPath(folder);

    /// <inheritdoc/>
    public IReadOnlyList<TwinRun>? Load(string key)
    {
        if (!File.Exists(PathOf(key)))
        {
            return null;
        }

        byte[] bytes = File.ReadAllBytes(PathOf(key));
        int length = bytes.Length - SHA256.HashSizeInBytes;
        return length > 0 && SHA256.HashData(bytes.AsSpan(0, length)).AsSpan().SequenceEqual(bytes.AsSpan(length))
            ? RunFormat.Read(new MemoryStream(bytes, 0, length))
            : null;
    }

    /// <inheritdoc/>
    public void Save(string key, IReadOnlyList<TwinRun> runs)
    {
        using var content = new MemoryStream();
        RunFormat.Write(content, runs);
        AtomicFile.Write(PathOf(key), file =>
        {
            content.WriteTo(file);
            file.Write(SHA256.HashData(content.GetBuffer().AsSpan(0, (int)content.Length)));
        });
    }

    private string PathOf(string key) => key.Length > 0 && key.All(char.IsAsciiLetterOrDigit)
        ? Path.Combine(_folder, key + ".point")
        : throw new ArgumentException($"key must be letters and digits, but is '{key}'.");
}
