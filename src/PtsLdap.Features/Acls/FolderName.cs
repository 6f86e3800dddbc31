using System.Text.RegularExpressions;

namespace PtsLdap.Features.Acls;

/// <summary>A folder as people write it: VOLUME:/PATH, or only /PATH.</summary>
public sealed partial record FolderName(long? Volume, string Path)
{
    public static FolderName? TryParse(string text)
    {
        var match = Form().Match(text);
        if (!match.Success)
        {
            return null;
        }

        var volume = match.Groups["volume"];
        var path = match.Groups["path"].Value.TrimEnd('/');
        return new FolderName(
            volume.Success ? long.Parse(volume.Value, CultureInfo.InvariantCulture) : null,
            path.Length == 0 ? "/" : path
        );
    }

    /// <summary>A client with a dynamic root reaches every volume under /afs/.:mount, wherever that is mounted.</summary>
    public string CleanAclCommand(string? cell) =>
        $"fs cleanacl -path {Quote($"/afs/.:mount/{cell ?? "CELL"}:{this.Volume}{Path}")}";

    public override string ToString() => Volume is null ? Path : $"{Volume}:{Path}";

    /// <summary>The result is printable ASCII, so that no terminal, page or editor changes what the shell gets.</summary>
    private static string Quote(string path)
    {
        var bytes = EntryName.Encode(path);
        if (bytes.All(IsPlain))
        {
            return $"'{path}'";
        }

        return $"$'{string.Concat(bytes.Select(value => IsPlain(value) ? $"{(char)value}" : $"\\x{value:x2}"))}'";

        static bool IsPlain(byte value) => value is >= (byte)' ' and <= (byte)'~' and not (byte)'\'' and not (byte)'\\';
    }

    [GeneratedRegex(@"^((?<volume>[0-9]{1,10}):)?(?<path>/[^\0]*)\z")]
    private static partial Regex Form();
}
