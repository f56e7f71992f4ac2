using System.Text;

namespace BiasNotebooks.Tool.Tests.Readers;

/// <summary>A temporary file, with a space in its name, that a test writes as often as it likes.</summary>
internal sealed class ScratchFile : IDisposable
{
    private readonly string path = Path.Combine(Path.GetTempPath(), $"biasnb {Guid.NewGuid():N}.txt");

    public string With(string text) => With(Encoding.UTF8.GetBytes(text));

    public string With(byte[] bytes)
    {
        // Some file systems flush to disk when a file is overwritten, which is slow.
        File.Delete(path);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public void Dispose() => File.Delete(path);
}
