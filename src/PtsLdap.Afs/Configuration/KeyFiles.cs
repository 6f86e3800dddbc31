using System.Buffers.Binary;
using System.Text;

namespace PtsLdap.Afs;

/// <summary>Reads the two kinds of file that hold a cell's keys. Each method throws <see cref="InvalidDataException"/> on a damaged file.</summary>
internal static class KeyFiles
{
    private const int OldRxkadKey = 0;
    private const int KerberosKey = 2;
    private const int KeytabVersion = 0x0502;

    /// <summary>OpenAFS's KeyFileExt: a count, then for each key a header that begins with its own length, and the key.</summary>
    public static List<ServiceKey> ReadExtended(byte[] file)
    {
        var reader = new Reader(file);
        var keys = new List<ServiceKey>();
        for (var count = file.Length == 0 ? 0 : reader.Int32(); count > 0; count--)
        {
            var header = new Reader(reader.Take(reader.Int32() - 4));
            var (kind, version, type) = (header.Int32(), header.Int32(), header.Int32());
            var secret = reader.Take(reader.Int32()).ToArray();
            if (kind is KerberosKey or OldRxkadKey)
            {
                keys.Add(
                    new ServiceKey(version, kind == OldRxkadKey ? EncryptionType.DesCrc : (EncryptionType)type, secret)
                );
            }
        }

        return keys;
    }

    /// <summary>The keys of afs and afs/CELL in an MIT keytab. Another service's key must not open tickets here.</summary>
    public static List<ServiceKey> ReadKeytab(byte[] file, string cell)
    {
        var reader = new Reader(file);
        var keys = new List<ServiceKey>();
        if (reader.UInt16() != KeytabVersion)
        {
            throw new InvalidDataException("it is not a keytab");
        }

        // A negative size marks a hole that a removed key left, and zero the end.
        while (!reader.IsAtEnd && reader.Int32() is not 0 and var size)
        {
            var entry = new Reader(reader.Take(size < 0 ? -size : size));
            if (size < 0)
            {
                continue;
            }

            var parts = new string[entry.UInt16()];
            entry.Take(entry.UInt16()); // The realm.
            for (var i = 0; i < parts.Length; i++)
            {
                parts[i] = Encoding.UTF8.GetString(entry.Take(entry.UInt16()));
            }

            entry.Take(8); // The type of the name, and a time.
            var (shortVersion, type) = (entry.Take(1)[0], (EncryptionType)entry.UInt16());
            var secret = entry.Take(entry.UInt16()).ToArray();
            var version = entry.Left >= 4 && entry.Int32() is not 0 and var full ? full : shortVersion;
            if (
                parts is ["afs"]
                || (parts is ["afs", var instance] && instance.Equals(cell, StringComparison.OrdinalIgnoreCase))
            )
            {
                keys.Add(new ServiceKey(version, type, secret));
            }
        }

        return keys;
    }

    private ref struct Reader(ReadOnlySpan<byte> data)
    {
        private ReadOnlySpan<byte> _rest = data;

        public readonly int Left => _rest.Length;

        public readonly bool IsAtEnd => _rest.IsEmpty;

        public int Int32() => BinaryPrimitives.ReadInt32BigEndian(Take(4));

        public int UInt16() => BinaryPrimitives.ReadUInt16BigEndian(Take(2));

        public ReadOnlySpan<byte> Take(int length)
        {
            if (length < 0 || length > _rest.Length)
            {
                throw new InvalidDataException("it is cut short or damaged");
            }

            var taken = _rest[..length];
            _rest = _rest[length..];
            return taken;
        }
    }
}
