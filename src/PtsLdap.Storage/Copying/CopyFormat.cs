using System.Security.Cryptography;

namespace PtsLdap.Storage.Copying;

/// <summary>
/// The format of a node's local copy of the cell: a signature, the values, and the SHA-256 of both. It needs no
/// migration, because a copy that cannot be read is only left unused.
/// </summary>
internal static class CopyFormat
{
    // Raise the number with any change of what is written.
    private const string Signature = "ptsldap-copy 3";
    private const int BufferBytes = 1 << 16;

    public static void Write(Snapshot snapshot, Stream to)
    {
        using var hash = SHA256.Create();
        using (var hashing = new CryptoStream(to, hash, CryptoStreamMode.Write, leaveOpen: true))
        using (var writer = new BinaryWriter(new BufferedStream(hashing, BufferBytes)))
        {
            writer.Write(Signature);
            writer.Write(snapshot.Version);
            writer.Write(snapshot.Position.Stamp);
            writer.Write(snapshot.CellId ?? "");
            writer.Write(snapshot.WentBack);
            WriteCell(writer, snapshot.Cell);
        }

        to.Write(hash.Hash);
    }

    /// <summary>Gives null for a file that is damaged, or has another format.</summary>
    public static Snapshot? Read(byte[] file)
    {
        var length = file.Length - SHA256.HashSizeInBytes;
        if (length <= 0 || !SHA256.HashData(file.AsSpan(0, length)).AsSpan().SequenceEqual(file.AsSpan(length)))
        {
            return null;
        }

        using var reader = new BinaryReader(new MemoryStream(file, 0, length), Encoding.UTF8);
        if (reader.ReadString() != Signature)
        {
            return null;
        }

        var position = new JournalPosition(reader.ReadInt64(), reader.ReadInt64());
        var cellId = NullIfEmpty(reader.ReadString());
        var wentBack = reader.ReadBoolean();
        return new Snapshot(ReadCell(reader), position) { CellId = cellId, WentBack = wentBack };
    }

    private static void WriteCell(BinaryWriter writer, Cell cell)
    {
        writer.Write(cell.MaxIds.User);
        writer.Write(cell.MaxIds.Group);
        writer.Write(cell.LastSerial);
        WriteList(writer, cell.Count, cell.Entries, entry => WriteEntry(writer, entry));
        WriteIds(writer, cell.Retired);
        foreach (var group in cell.Entries.Where(entry => entry.Id.IsGroup))
        {
            WriteIds(writer, cell.MembersOf(group.Id));
        }

        WriteList(writer, cell.FormerHolders.Count, cell.FormerHolders, former =>
        {
            writer.Write(former.Key.Value);
            WriteName(writer, former.Value.Name);
            writer.Write(former.Value.Uuid ?? "");
        });
        WriteList(writer, cell.Ends.Count, cell.Ends.All, end =>
        {
            writer.Write(end.Group.Value);
            writer.Write(end.Member.Value);
            writer.Write(end.Until.Ticks);
        });
    }

    private static Cell ReadCell(BinaryReader reader)
    {
        var maxIds = new MaxIds(reader.ReadInt32(), reader.ReadInt32());
        var lastSerial = reader.ReadInt32();
        var entries = ReadList(reader, ReadEntry);
        var retired = ReadList(reader, ReadId);
        var memberships = entries
            .Where(entry => entry.Id.IsGroup)
            .SelectMany(group => ReadList(reader, ReadId), (group, member) => new Membership(group.Id, member));
        var cell = Cell.Load(entries, memberships, retired, maxIds, lastSerial);
        return cell.WithFormerHolders(ReadList(reader, ReadFormerHolder)).WithEnds(ReadList(reader, ReadEnd));
    }

    private static void WriteEntry(BinaryWriter writer, Entry entry)
    {
        writer.Write(entry.Id.Value);
        WriteName(writer, entry.Name);
        writer.Write(entry.Serial);
        writer.Write(entry.Owner.Value);
        writer.Write(entry.Creator.Value);
        writer.Write(entry.Flags?.ToString() ?? "");
        writer.Write(entry.GroupQuota is not null);
        if (entry.GroupQuota is { } quota)
        {
            writer.Write(quota);
        }

        writer.Write(entry.ForeignCount);
        writer.Write(entry.RealmGroup.Value);
        writer.Write(entry.Description ?? "");
        writer.Write(entry.PublishedName ?? "");
        writer.Write(entry.SignOnAccount ?? "");
        WriteLink(writer, entry.Link);
        WriteLink(writer, entry.Match);
    }

    private static Entry ReadEntry(BinaryReader reader) =>
        new(
            ReadId(reader),
            ReadName(reader),
            Serial: reader.ReadInt32(),
            Owner: ReadId(reader),
            Creator: ReadId(reader)
        )
        {
            Flags = PrivacyFlags.TryParse(reader.ReadString()),
            GroupQuota = reader.ReadBoolean() ? reader.ReadInt32() : null,
            ForeignCount = reader.ReadInt32(),
            RealmGroup = ReadId(reader),
            Description = NullIfEmpty(reader.ReadString()),
            PublishedName = NullIfEmpty(reader.ReadString()),
            SignOnAccount = NullIfEmpty(reader.ReadString()),
            Link = ReadLink(reader),
            Match = ReadLink(reader),
        };

    private static KeyValuePair<EntryId, FormerHolder> ReadFormerHolder(BinaryReader reader) =>
        new(ReadId(reader), new FormerHolder(ReadName(reader), NullIfEmpty(reader.ReadString())));

    private static MembershipEnd ReadEnd(BinaryReader reader) =>
        new(ReadId(reader), ReadId(reader), new DateTime(reader.ReadInt64(), DateTimeKind.Utc));

    private static void WriteLink(BinaryWriter writer, DirectoryLink? link) =>
        writer.Write(link is null ? "" : JsonSerializer.Serialize(link, JournalRecord.Json));

    private static DirectoryLink? ReadLink(BinaryReader reader) =>
        NullIfEmpty(reader.ReadString()) is { } json
            ? JsonSerializer.Deserialize<DirectoryLink>(json, JournalRecord.Json)
            : null;

    private static void WriteName(BinaryWriter writer, EntryName name)
    {
        writer.Write((byte)name.Bytes.Length);
        writer.Write(name.Bytes);
    }

    private static EntryName ReadName(BinaryReader reader) =>
        EntryName.TryCreate(reader.ReadBytes(reader.ReadByte())) ?? default;

    private static void WriteIds(BinaryWriter writer, IdSet ids) =>
        WriteList(writer, ids.Count, ids, id => writer.Write(id.Value));

    private static EntryId ReadId(BinaryReader reader) => new(reader.ReadInt32());

    private static void WriteList<T>(BinaryWriter writer, int count, IEnumerable<T> items, Action<T> write)
    {
        writer.Write(count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    private static List<T> ReadList<T>(BinaryReader reader, Func<BinaryReader, T> read)
    {
        var count = reader.ReadInt32();
        var items = new List<T>(count);
        for (var i = 0; i < count; i++)
        {
            items.Add(read(reader));
        }

        return items;
    }

    private static string? NullIfEmpty(string text) => text.Length == 0 ? null : text;
}
