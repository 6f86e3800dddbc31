using System.Security.Cryptography;

namespace PtsLdap.Protection.Rules;

/// <summary>
/// A version is a short text that differs whenever its subject does, and is the same on every node. HTTP calls it an
/// ETag. An entry's fields and a group's members each have their own, because each needs another right to be read.
/// </summary>
internal static class Versions
{
    private const int Length = 32;

    public static string OfFields(Entry entry)
    {
        var fields = FormattableString.Invariant(
            $"{entry.Serial}\0{entry.Name}\0{entry.Owner}\0{entry.Flags}\0{entry.GroupQuota}\0{entry.Description}"
        );
        return TextOf(SHA256.HashData(Encoding.UTF8.GetBytes(fields)));
    }

    public static string OfMembers(Entry group, Cell cell)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(group.Serial);
        foreach (var member in cell.MembersOf(group.Id))
        {
            writer.Write(member.Value);
            writer.Write(cell.Ends.Find(group.Id, member)?.Ticks ?? 0);
        }

        bytes.Position = 0;
        return TextOf(SHA256.HashData(bytes));
    }

    private static string TextOf(byte[] hash) => Convert.ToHexStringLower(hash)[..Length];
}
