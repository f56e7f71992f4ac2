using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Notebooks;
using BiasNotebooks.Data;
using NetMQ;
using NetMQ.Sockets;

namespace BiasNotebooks.Cli.Jupyter;

/// <summary>A message from an editor, with the way back to it.</summary>
internal sealed record Request(bool OnControl, byte[][] Route, JsonObject Header, JsonObject Content)
{
    public string Type => Header.Text("msg_type") ?? "";

    public bool Flag(string name, bool otherwise) =>
        Content[name] is JsonValue value && value.TryGetValue(out bool flag) ? flag : otherwise;
}

/// <summary>Jupyter's five sockets and its framing of messages. One thread owns the sockets, and any thread may send.</summary>
internal sealed class Wire : IDisposable
{
    public const string ProtocolVersion = "5.3";
    private static readonly byte[] Delimiter = "<IDS|MSG>"u8.ToArray();

    private readonly Connection connection;
    private readonly RouterSocket shell = new(), control = new(), stdin = new(), heartbeat = new();
    private readonly PublisherSocket iopub = new();
    private readonly NetMQQueue<(NetMQSocket Socket, NetMQMessage Message)> outgoing = new();
    private readonly NetMQPoller poller;
    private readonly HashSet<string> signaturesSeen = [];
    private readonly string session = Guid.NewGuid().ToString();

    public Wire(Connection connection)
    {
        this.connection = connection;
        (string, NetMQSocket)[] channels =
            [("shell", shell), ("control", control), ("stdin", stdin), ("hb", heartbeat), ("iopub", iopub)];
        foreach (var (channel, socket) in channels)
        {
            Bind(socket, connection.AddressOf(channel));
        }

        heartbeat.ReceiveReady += (_, _) => heartbeat.SendMultipartMessage(heartbeat.ReceiveMultipartMessage());
        outgoing.ReceiveReady += (_, _) => Flush();
        poller = [shell, control, heartbeat, outgoing];
    }

    /// <summary>Starts to listen. Each authentic message goes to <paramref name="receive"/>, which must not block.</summary>
    public void Start(Action<Request> receive)
    {
        foreach (RouterSocket socket in new[] { shell, control })
        {
            socket.ReceiveReady += (_, _) =>
            {
                if (Decode([.. socket.ReceiveMultipartBytes()], socket == control) is { } request)
                {
                    receive(request);
                }
            };
        }

        poller.RunAsync("Jupyter sockets", isBackgroundThread: true);
    }

    public void Reply(Request request, object content)
    {
        string type = request.Type.Replace("_request", "_reply", StringComparison.Ordinal);
        outgoing.Enqueue((request.OnControl ? control : shell, Encode(request.Route, type, request, content)));
    }

    /// <summary>Tells every editor that is connected what a request brought about.</summary>
    public void Publish(Request cause, string type, object content) =>
        outgoing.Enqueue((iopub, Encode([Encoding.ASCII.GetBytes(type)], type, cause, content)));

    public void Dispose()
    {
        poller.Dispose();
        Flush();
        foreach (IDisposable owned in new IDisposable[] { outgoing, shell, control, stdin, heartbeat, iopub })
        {
            owned.Dispose();
        }

        NetMQConfig.Cleanup(block: true);
    }

    private static void Bind(NetMQSocket socket, string address)
    {
        // Output is never dropped, and the last replies get a moment to leave.
        socket.Options.SendHighWatermark = 0;
        socket.Options.Linger = TimeSpan.FromSeconds(0.5);
        try
        {
            socket.Bind(address);
        }
        catch (Exception problem) when (problem is NetMQException or System.Net.Sockets.SocketException)
        {
            throw new InputException($"Cannot listen on {address}: {problem.Message}", problem);
        }
    }

    private void Flush()
    {
        while (outgoing.TryDequeue(out var next, TimeSpan.Zero))
        {
            next.Socket.SendMultipartMessage(next.Message);
        }
    }

    /// <returns>The request, or null if it is malformed, wrongly signed, or a replay of an earlier one.</returns>
    private Request? Decode(byte[][] frames, bool onControl)
    {
        int delimiter = Array.FindIndex(frames, frame => frame.AsSpan().SequenceEqual(Delimiter));
        if (delimiter < 0 || frames.Length < delimiter + 6)
        {
            return null;
        }

        byte[][] parts = frames[(delimiter + 2)..(delimiter + 6)];
        string signature = connection.Sign(parts);
        bool authentic = signature.Length == 0
            || (CryptographicOperations.FixedTimeEquals(Encoding.ASCII.GetBytes(signature), frames[delimiter + 1])
                && signaturesSeen.Add(signature));
        return authentic && Parse(parts[0]) is { } header && Parse(parts[3]) is { } content
            ? new Request(onControl, frames[..delimiter], header, content)
            : null;
    }

    private static JsonObject? Parse(byte[] part)
    {
        try
        {
            // Writing it out finds what parsing leaves for later, such as half of a surrogate pair.
            JsonNode? parsed = JsonNode.Parse(part, documentOptions: new() { AllowDuplicateProperties = false });
            parsed?.ToJsonString();
            return parsed as JsonObject;
        }
        catch (Exception problem) when (problem is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private NetMQMessage Encode(byte[][] route, string type, Request cause, object content)
    {
        var header = new
        {
            msg_id = Guid.NewGuid().ToString(),
            msg_type = type,
            session,
            username = "biasnb",
            date = DateTime.UtcNow.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", System.Globalization.CultureInfo.InvariantCulture),
            version = ProtocolVersion,
        };
        byte[][] parts = [Json(header), Json(cause.Header), Json(new { }), Json(content)];
        return new NetMQMessage([.. route, Delimiter, Encoding.ASCII.GetBytes(connection.Sign(parts)), .. parts]);
    }

    private static byte[] Json(object value) => JsonSerializer.SerializeToUtf8Bytes(value);
}
