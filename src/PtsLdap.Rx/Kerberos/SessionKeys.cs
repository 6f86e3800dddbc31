using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Parameters;

namespace PtsLdap.Rx.Kerberos;

/// <summary>Makes rxkad's 8-byte key from a Kerberos session key of any kind (rxkad-kdf).</summary>
internal static class SessionKeys
{
    private const int DesKeySize = 8;
    private const int DesKeySizeWithoutParity = 7;
    private const int DesKeysInTripleDes = 3;
    private const byte OutputBits = 64;

    /// <summary>Returns null for a key that cannot be used.</summary>
    public static byte[]? Derive(EncryptionType type, byte[] key)
    {
        if (ServiceKey.IsDes(type))
        {
            return key.Length == DesKeySize ? key : null;
        }

        if (IsTripleDes(type))
        {
            return key.Length == DesKeysInTripleDes * DesKeySize ? DeriveDesKey(WithoutParity(key)) : null;
        }

        var isNewerThanTripleDes = type > EncryptionType.TripleDesSha1;
        var isLongEnough = key.Length >= DesKeySizeWithoutParity;
        return isNewerThanTripleDes && isLongEnough ? DeriveDesKey(key) : null;
    }

    private static bool IsTripleDes(EncryptionType type) =>
        type is EncryptionType.TripleDesMd5 or EncryptionType.OldTripleDesSha1 or EncryptionType.TripleDesSha1;

    /// <summary>Tries one counter after another, until the result is not one of DES's weak keys.</summary>
    [SuppressMessage("Security", "CA5351", Justification = "The protocol fixes the hash.")]
    private static byte[]? DeriveDesKey(byte[] key)
    {
        for (var counter = 1; counter <= byte.MaxValue; counter++)
        {
            // The input is the counter, a label, and the output's length as a big-endian word.
            byte[] input = [(byte)counter, .. "rxkad\0"u8, 0, 0, 0, OutputBits];
            var candidate = HMACMD5.HashData(key, input)[..DesKeySize];
            DesParameters.SetOddParity(candidate);
            if (!DesParameters.IsWeakKey(candidate))
            {
                return candidate;
            }
        }

        return null;
    }

    /// <summary>
    /// Undoes RFC 3961's random-to-key for triple DES. There, the lowest bit of each byte is parity, and each eighth
    /// byte holds the original lowest bits of the seven bytes before it.
    /// </summary>
    private static byte[] WithoutParity(byte[] key)
    {
        var result = new byte[DesKeysInTripleDes * DesKeySizeWithoutParity];
        for (var keyIndex = 0; keyIndex < DesKeysInTripleDes; keyIndex++)
        {
            var desKey = key.AsSpan(keyIndex * DesKeySize, DesKeySize);
            var lowestBits = desKey[^1];
            for (var i = 0; i < DesKeySizeWithoutParity; i++)
            {
                var upperBits = desKey[i] & 0xFE;
                var lowestBit = (lowestBits >> (i + 1)) & 1;
                result[(keyIndex * DesKeySizeWithoutParity) + i] = (byte)(upperBits | lowestBit);
            }
        }

        return result;
    }
}
