using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Parameters;

namespace PtsLdap.Rx;

/// <summary>Makes rxkad's 8-byte key from a Kerberos session key of any kind (rxkad-kdf).</summary>
internal static class SessionKeys
{
    /// <summary>Null for a kind of key that cannot be used.</summary>
    public static byte[]? Derive(EncryptionType type, byte[] key) =>
        type switch
        {
            _ when ServiceKey.IsDes(type) => key.Length == Fcrypt.BlockSize ? key : null,
            EncryptionType.TripleDesMd5 or EncryptionType.OldTripleDesSha1 or EncryptionType.TripleDesSha1 => key.Length
            == 24
                ? Stretch(WithoutParity(key))
                : null,
            > EncryptionType.TripleDesSha1 when key.Length >= 7 => Stretch(key),
            _ => null,
        };

    [SuppressMessage("Security", "CA5351", Justification = "The protocol fixes the hash.")]
    private static byte[]? Stretch(byte[] key)
    {
        for (var counter = 1; counter <= byte.MaxValue; counter++)
        {
            var candidate = HMACMD5.HashData(key, (byte[])[(byte)counter, .. "rxkad\0"u8, 0, 0, 0, 64])[
                ..Fcrypt.BlockSize
            ];
            DesParameters.SetOddParity(candidate);
            if (!DesParameters.IsWeakKey(candidate))
            {
                return candidate;
            }
        }

        return null;
    }

    /// <summary>Undoes RFC 3961's random-to-key, in which each eighth byte holds the lowest bits of the seven before it.</summary>
    private static byte[] WithoutParity(byte[] key) =>
        [
            .. key.Chunk(8)
                .SelectMany(block =>
                    block.Take(7).Select((part, i) => (byte)((part & 0xFE) | ((block[7] >> (i + 1)) & 1)))
                ),
        ];
}
