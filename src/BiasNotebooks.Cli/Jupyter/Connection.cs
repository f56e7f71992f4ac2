using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using BiasNotebooks.Cli.Notebooks;
using BiasNotebooks.Data;

namespace BiasNotebooks.Cli.Jupyter;

/// <summary>The file in which an editor tells a kernel where to listen, and how to sign.</summary>
internal sealed class Connection
{
    private readonly string path;
    private readonly JsonNode? settings;
    private readonly byte[] key;
    private readonly HashAlgorithmName hash;

    public Connection(string path)
    {
        this.path = path;
        try
        {
            settings = JsonNode.Parse(File.ReadAllText(path));
        }
        catch (JsonException problem)
        {
            throw new InputException($"{path}: not a connection file, because this is not valid JSON.", problem);
        }

        // NetMQ imitates ipc with TCP ports of its own choice, which are not where the file says.
        if (Required("transport") != "tcp")
        {
            throw new InputException($"{path}: \"transport\" is {Required("transport")}, and only tcp is supported.");
        }

        key = Encoding.UTF8.GetBytes(Required("key"));
        string scheme = settings.Text("signature_scheme") ?? "hmac-sha256";
        if (scheme is not ("hmac-sha256" or "hmac-sha384" or "hmac-sha512"))
        {
            throw new InputException($"{path}: \"signature_scheme\" is {scheme}, and must be hmac-sha256, -sha384 or -sha512.");
        }

        hash = new HashAlgorithmName(scheme["hmac-".Length..].ToUpperInvariant());
    }

    /// <summary>The address of shell, control, stdin, iopub or hb.</summary>
    public string AddressOf(string channel)
    {
        double? port = settings.Number(channel + "_port");
        if (port is not (>= 1 and <= 65535) || !double.IsInteger(port.Value))
        {
            throw new InputException($"{path}: \"{channel}_port\" must be a whole number from 1 to 65535.");
        }

        return $"tcp://{Required("ip")}:{port}";
    }

    /// <summary>The signature of a message's four JSON parts. With an empty key, messages are not signed.</summary>
    public string Sign(IEnumerable<byte[]> parts)
    {
        if (key.Length == 0)
        {
            return "";
        }

        using var signature = IncrementalHash.CreateHMAC(hash, key);
        foreach (byte[] part in parts)
        {
            signature.AppendData(part);
        }

        return Convert.ToHexStringLower(signature.GetHashAndReset());
    }

    private string Required(string name) =>
        settings.Text(name) ?? throw new InputException($"{path}: a connection file needs \"{name}\".");
}
