using System.Runtime.CompilerServices;

namespace PtsLdap.Features.Acls.Importing;

/// <summary>Splits a scan at its line feeds. Any other character may be part of a folder's name.</summary>
internal static class ScanLines
{
    // volscan prints no path of more than 1,023 bytes.
    public const int MaxLength = 4_096;

    /// <summary>Without a byte-order mark, each line keeps its bytes, as an <see cref="EntryName"/> does.</summary>
    /// <remarks>It stops after a line of more than <see cref="MaxLength"/>, and gives only the start of that.</remarks>
    public static async IAsyncEnumerable<string> ReadAsync(
        Stream scan,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var buffer = new char[16 * MaxLength];
        using var reader = new StreamReader(scan, Encoding.Latin1, bufferSize: buffer.Length, leaveOpen: true);
        var rest = "";
        while (rest.Length <= MaxLength)
        {
            var length = await reader.ReadBlockAsync(buffer, cancellation);
            if (length == 0)
            {
                break;
            }

            var lines = string.Concat(rest, buffer.AsSpan(0, length)).Split('\n');
            rest = lines[^1];
            foreach (var line in lines[..^1])
            {
                yield return Decode(line);
            }
        }

        if (rest.Length > 0)
        {
            yield return Decode(rest);
        }

        string Decode(string line)
        {
            var isBytes = reader.CurrentEncoding == Encoding.Latin1 && !Ascii.IsValid(line);
            return isBytes ? EntryName.Decode(Encoding.Latin1.GetBytes(line)) : line;
        }
    }
}
