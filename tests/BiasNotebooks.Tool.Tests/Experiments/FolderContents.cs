using System.Security.Cryptography;

namespace BiasNotebooks.Tool.Tests.Experiments;

internal static class FolderContents
{
    /// <summary>The name of everything under a folder, hidden or not, with a checksum for each file.</summary>
    public static string[] Of(string folder)
    {
        string Describe(string path)
        {
            string checksum = File.Exists(path) ? Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path))) : "";
            return $"{Path.GetRelativePath(folder, path)} {checksum}";
        }

        return [.. Directory.GetFileSystemEntries(folder, "*", SearchOption.AllDirectories).Select(Describe).Order()];
    }
}
