using System.Buffers.Binary;
using PtsLdap.Afs.Configuration;

namespace PtsLdap.Afs.Flushing.Locating;

/// <summary>One file server, known by its addresses. A call to any one of them is enough.</summary>
internal sealed class FileServer
{
    public const int Port = 7000;

    public FileServer(IEnumerable<IPEndPoint> endPoints)
    {
        EndPoints = [.. endPoints.Distinct().OrderBy(NumberOf).ThenBy(endPoint => endPoint.Port)];
        Addresses = [.. EndPoints.Select(TextOf)];
    }

    public IReadOnlyList<IPEndPoint> EndPoints { get; }

    /// <summary>The addresses as text, the lowest first. The usual port is left out.</summary>
    public IReadOnlyList<string> Addresses { get; }

    public string Name => Addresses[0];

    public static IPEndPoint? TryParseAddress(string text) => IPv4Text.TryParse(text, Port);

    public static FileServer Parse(IEnumerable<string> addresses) =>
        new(addresses.Select(TryParseAddress).OfType<IPEndPoint>());

    public bool HasSameAddresses(FileServer other) => Addresses.SequenceEqual(other.Addresses);

    private static uint NumberOf(IPEndPoint endPoint) =>
        BinaryPrimitives.ReadUInt32BigEndian(endPoint.Address.GetAddressBytes());

    private static string TextOf(IPEndPoint endPoint) => endPoint.Port == Port ? $"{endPoint.Address}" : $"{endPoint}";
}
