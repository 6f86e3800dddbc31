using System.Buffers.Binary;
using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Afs.Configuration;

/// <summary>Reads the two kinds of file that hold a cell's keys.</summary>
/// <remarks>Each method throws <see cref="InvalidDataException"/> on a damaged file.</remarks>
internal static class KeyFiles
{
    // These are the kinds of key in KeyFileExt that open rxkad tickets.
    private const int OldRxkadKey = 0;
    private const int KerberosKey = 2;

    private const int KeytabVersion = 0x0502;

    /// <summary>Reads OpenAFS's KeyFileExt: a count, and then a header and a secret for each key.</summary>
    public static List<ServiceKey> ReadKeyFileExt(byte[] file)
    {
        var reader = new Reader(file);
        var keys = new List<ServiceKey>();
        var count = file.Length == 0 ? 0 : reader.ReadInt32();
        for (var i = 0; i < count; i++)
        {
            // The header's length counts the word that holds it.
            var headerLength = reader.ReadInt32();
            var header = new Reader(reader.Take(headerLength - sizeof(int)));
            var kind = header.ReadInt32();
            var version = header.ReadInt32();
            var storedType = (EncryptionType)header.ReadInt32();

            var secretLength = reader.ReadInt32();
            var secret = reader.Take(secretLength).ToArray();
            if (kind is KerberosKey or OldRxkadKey)
            {
                var type = kind == OldRxkadKey ? EncryptionType.DesCrc : storedType;
                keys.Add(new ServiceKey(version, type, secret));
            }
        }

        return keys;
    }

    /// <summary>Reads the keys of afs and afs/CELL from an MIT keytab.</summary>
    public static List<ServiceKey> ReadKeytab(byte[] file, string cell)
    {
        var reader = new Reader(file);
        var keys = new List<ServiceKey>();
        if (reader.ReadUInt16() != KeytabVersion)
        {
            throw new InvalidDataException("it is not a keytab");
        }

        while (!reader.IsAtEnd)
        {
            // A size of zero marks the end. A negative size marks the hole that a removed key left.
            var size = reader.ReadInt32();
            if (size == 0)
            {
                break;
            }

            if (size < 0)
            {
                reader.Skip(-size);
                continue;
            }

            // Another service's key must not open tickets here.
            var entry = ReadKeytabEntry(reader.Take(size));
            if (IsAfsService(entry.NameParts, cell))
            {
                keys.Add(new ServiceKey(entry.Version, entry.Type, entry.Secret));
            }
        }

        return keys;
    }

    private static KeytabEntry ReadKeytabEntry(ReadOnlySpan<byte> bytes)
    {
        var reader = new Reader(bytes);
        var nameParts = new string[reader.ReadUInt16()];
        var realmLength = reader.ReadUInt16();
        reader.Skip(realmLength);
        for (var i = 0; i < nameParts.Length; i++)
        {
            nameParts[i] = Encoding.UTF8.GetString(reader.ReadCountedBytes());
        }

        // The type of the name and a time stand here, and neither is needed.
        reader.Skip(2 * sizeof(int));
        var shortVersion = reader.ReadByte();
        var type = (EncryptionType)reader.ReadUInt16();
        var secret = reader.ReadCountedBytes().ToArray();

        // A version of 32 bits may follow. Unless it is zero, it replaces the version of 8 bits.
        var fullVersion = reader.Remaining >= sizeof(int) ? reader.ReadInt32() : 0;
        var version = fullVersion != 0 ? fullVersion : shortVersion;
        return new KeytabEntry(nameParts, version, type, secret);
    }

    private static bool IsAfsService(string[] nameParts, string cell) =>
        nameParts switch
        {
            ["afs"] => true,
            ["afs", var instance] => instance.Equals(cell, StringComparison.OrdinalIgnoreCase),
            _ => false,
        };

    /// <summary>One key in a keytab, with the parts of its principal's name.</summary>
    private sealed record KeytabEntry(string[] NameParts, int Version, EncryptionType Type, byte[] Secret);

    /// <summary>Reads numbers in network order, and throws if the bytes run out.</summary>
    private ref struct Reader(ReadOnlySpan<byte> data)
    {
        private ReadOnlySpan<byte> _rest = data;

        public readonly int Remaining => _rest.Length;

        public readonly bool IsAtEnd => _rest.IsEmpty;

        public byte ReadByte() => Take(sizeof(byte))[0];

        public int ReadUInt16() => BinaryPrimitives.ReadUInt16BigEndian(Take(sizeof(ushort)));

        public int ReadInt32() => BinaryPrimitives.ReadInt32BigEndian(Take(sizeof(int)));

        /// <summary>Reads a length of 16 bits, and then so many bytes.</summary>
        public ReadOnlySpan<byte> ReadCountedBytes() => Take(ReadUInt16());

        public void Skip(int length) => Take(length);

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
