using System.Net.Sockets;

namespace PtsLdap.Afs.Configuration;

/// <summary>Reads an IPv4 address, with or without a port. AFS knows no IPv6.</summary>
internal static class IPv4Text
{
    private const int Dots = 3;

    public static IPEndPoint? TryParse(string text, int defaultPort)
    {
        // The parser also accepts short forms, and would take a port alone for an address.
        if (text.Count(character => character == '.') != Dots)
        {
            return null;
        }

        var addressAndPort = text.Contains(':')
            ? text
            : string.Create(CultureInfo.InvariantCulture, $"{text}:{defaultPort}");
        if (!IPEndPoint.TryParse(addressAndPort, out var endPoint))
        {
            return null;
        }

        return endPoint.AddressFamily == AddressFamily.InterNetwork ? endPoint : null;
    }
}
