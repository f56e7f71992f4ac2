using System.Net;
using System.Net.Sockets;
using System.Text;
using BiasNotebooks.Data;

namespace BiasNotebooks.Tool.Tests.Readers;

public sealed class PublicFileTests : IDisposable
{
    // The SHA-256 of "abc", from FIPS 180.
    private const string Abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    private readonly TcpListener server = new(IPAddress.Loopback, 0);
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("biasnb-");
    private readonly PublicFile file;

    public PublicFileTests()
    {
        server.Start();
        file = new PublicFile($"http://{server.LocalEndpoint}/data/abc.txt", Abc) { Folder = Path.Combine(folder.FullName, "kept") };
    }

    public void Dispose()
    {
        server.Dispose();
        folder.Delete(recursive: true);
    }

    [Fact]
    public async Task ItIsDownloadedOnlyOnRequestAndOnlyOnce()
    {
        Assert.Null(file.Find());
        Assert.False(server.Pending());

        Task answer = AnswerAsync("200 OK", "abc");
        string? path = await Task.Run(() => file.Find(download: true));
        await answer;
        Assert.Equal("abc", File.ReadAllText(path!));
        Assert.Equal(path, file.Find(download: true));
        Assert.False(server.Pending());

        File.WriteAllText(path!, "abd");
        Assert.StartsWith($"{path}: this is not the expected file", Assert.Throws<InputException>(() => file.Find()).Message);
    }

    [Theory]
    [InlineData("200 OK", "ab", "not the expected file")]
    [InlineData("404 Not Found", "", "404")]
    public async Task ABadDownloadIsNamedAndNotKept(string status, string body, string cause)
    {
        Task answer = AnswerAsync(status, body);
        InputException error = await Assert.ThrowsAsync<InputException>(() => Task.Run(() => file.Find(download: true)));
        await answer;
        Assert.StartsWith(file.Address, error.Message);
        Assert.Contains(cause, error.Message);
        Assert.Empty(folder.GetFiles("*", SearchOption.AllDirectories));
    }

    private async Task AnswerAsync(string status, string body)
    {
        using TcpClient client = await server.AcceptTcpClientAsync();
        using var request = new StreamReader(client.GetStream());
        while (await request.ReadLineAsync() is { Length: > 0 })
        {
        }

        string response = $"HTTP/1.1 {status}\r\nContent-Length: {body.Length}\r\nConnection: close\r\n\r\n{body}";
        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(response));
    }
}
