namespace PtsLdap.Afs.Configuration;

/// <summary>
/// Reads CellServDB, in which a line with "&gt;" names a cell, and the lines after it list its database servers.
/// </summary>
internal static class CellServDb
{
    private const int VolumeLocationPort = 7003;

    /// <exception cref="AfsException">The file cannot be read, or lists no server for the cell.</exception>
    public static List<IPEndPoint> ReadVolumeLocationServers(string folder, string cell) =>
        ReadServers(folder, cell, VolumeLocationPort);

    /// <inheritdoc cref="ReadVolumeLocationServers"/>
    public static List<IPEndPoint> ReadProtectionServers(ServerDirectory directory) =>
        ReadServers(directory.Folder, directory.Realms.CellName ?? "", AfsSettings.DefaultPort);

    private static List<IPEndPoint> ReadServers(string folder, string cell, int port)
    {
        var file = Path.Combine(folder, "CellServDB");
        var servers = new List<IPEndPoint>();
        var isInCell = false;
        foreach (var (index, line) in ReadText(file).Split('\n').Index())
        {
            var content = line.Split('#')[0].Trim();
            if (content.StartsWith('>'))
            {
                var names = content[1..].Split(separator: (char[]?)null, StringSplitOptions.RemoveEmptyEntries);
                isInCell = cell.Equals(names.FirstOrDefault(), StringComparison.OrdinalIgnoreCase);
            }
            else if (isInCell && content.Length > 0)
            {
                // Brackets mark a server that does not vote. It answers like any other.
                var server = IPv4Text.TryParse(content.Trim('[', ']'), port);
                servers.Add(
                    server ?? throw new AfsException($"{file}, line {index + 1}: '{content}' is not an IPv4 address.")
                );
            }
        }

        return servers.Count > 0 ? servers : throw new AfsException($"{file} lists no server for the cell {cell}.");
    }

    private static string ReadText(string file)
    {
        try
        {
            return TextFile.Read(file);
        }
        catch (FileNotFoundException)
        {
            throw new AfsException($"{file} is missing. Copy it there from OpenAFS's server directory.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new AfsException($"{file} cannot be read: {fault.Message}");
        }
    }
}
