using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Engines;
using Org.BouncyCastle.Crypto.Modes;
using Org.BouncyCastle.Crypto.Parameters;

namespace PtsLdap.Rx;

/// <summary>
/// Decrypts as Kerberos does: AES with SHA-1 (RFC 3962), AES with SHA-2 (RFC 8009), and RC4 (RFC 4757). Each plain
/// text begins with a confounder, which is a run of random bytes that is not part of the result.
/// </summary>
[SuppressMessage("Security", "CA5350", Justification = "The encryption types fix their hashes.")]
[SuppressMessage("Security", "CA5351", Justification = "The encryption types fix their hashes.")]
internal static class KerberosCipher
{
    private const int AesBlockSize = 16;
    private const int AesConfounderSize = AesBlockSize;

    // These bytes end the label from which a key is derived, and give the purpose of that key.
    private const byte ForEncryption = 0xAA;
    private const byte ForIntegrity = 0x55;

    /// <summary>Returns null for a type that is not supported.</summary>
    public static int? KeySizeOf(EncryptionType type) =>
        type switch
        {
            EncryptionType.Aes128Sha1 or EncryptionType.Aes128Sha256 or EncryptionType.Rc4 => 16,
            EncryptionType.Aes256Sha1 or EncryptionType.Aes256Sha384 => 32,
            _ => null,
        };

    /// <summary>Returns null if the message was not made with this key for this usage, or was changed.</summary>
    public static byte[]? Decrypt(EncryptionType type, byte[] key, int usage, byte[] message) =>
        type switch
        {
            EncryptionType.Aes128Sha1 or EncryptionType.Aes256Sha1 => DecryptAesSha1(key, usage, message),
            EncryptionType.Aes128Sha256 => DecryptAesSha2(key, usage, message, HashAlgorithmName.SHA256, macSize: 16),
            EncryptionType.Aes256Sha384 => DecryptAesSha2(key, usage, message, HashAlgorithmName.SHA384, macSize: 24),
            EncryptionType.Rc4 => DecryptRc4(key, usage, message),
            _ => null,
        };

    /// <summary>Decrypts AES in CBC mode with ciphertext stealing. The initialization vector is zero.</summary>
    public static byte[] DecryptStealing(byte[] key, byte[] cipherText)
    {
        var cipher = new CtsBlockCipher(new CbcBlockCipher(new AesEngine()));
        cipher.Init(forEncryption: false, new ParametersWithIV(new KeyParameter(key), new byte[AesBlockSize]));
        return cipher.DoFinal(cipherText);
    }

    private static byte[]? DecryptAesSha1(byte[] key, int usage, byte[] message)
    {
        const int MacSize = 12;
        if (message.Length <= AesConfounderSize + MacSize)
        {
            return null;
        }

        var encryptionKey = DeriveAesSha1Key(key, LabelOf(usage, ForEncryption));
        var plain = DecryptStealing(encryptionKey, message[..^MacSize]);

        var integrityKey = DeriveAesSha1Key(key, LabelOf(usage, ForIntegrity));
        var expectedMac = HMACSHA1.HashData(integrityKey, plain).AsSpan(0, MacSize);
        var isAuthentic = CryptographicOperations.FixedTimeEquals(expectedMac, message.AsSpan(^MacSize));
        return isAuthentic ? plain[AesConfounderSize..] : null;
    }

    /// <summary>
    /// Each block of the derived key is the encryption of the block before it. Encrypting zeros in CBC mode gives
    /// exactly that.
    /// </summary>
    private static byte[] DeriveAesSha1Key(byte[] key, byte[] label)
    {
        using var aes = Aes.Create();
        aes.Key = key;
        var zeros = new byte[key.Length];
        return aes.EncryptCbc(zeros, iv: NFold.Fold(label, AesBlockSize), PaddingMode.None);
    }

    private static byte[]? DecryptAesSha2(byte[] key, int usage, byte[] message, HashAlgorithmName hash, int macSize)
    {
        if (message.Length < AesConfounderSize + macSize)
        {
            return null;
        }

        // The MAC covers the initialization vector, which is zero, and the ciphertext.
        var cipherText = message[..^macSize];
        byte[] signed = [.. new byte[AesBlockSize], .. cipherText];
        var integrityKey = DeriveAesSha2Key(key, hash, LabelOf(usage, ForIntegrity), macSize);
        var expectedMac = CryptographicOperations.HmacData(hash, integrityKey, signed).AsSpan(0, macSize);
        if (!CryptographicOperations.FixedTimeEquals(expectedMac, message.AsSpan(^macSize)))
        {
            return null;
        }

        var encryptionKey = DeriveAesSha2Key(key, hash, LabelOf(usage, ForEncryption), key.Length);
        var plain = DecryptStealing(encryptionKey, cipherText);
        return plain[AesConfounderSize..];
    }

    private static byte[] DeriveAesSha2Key(byte[] key, HashAlgorithmName hash, byte[] label, int size) =>
        SP800108HmacCounterKdf.DeriveBytes(key, hash, label, context: Array.Empty<byte>(), size);

    private static byte[]? DecryptRc4(byte[] key, int usage, byte[] message)
    {
        const int MacSize = 16;
        const int ConfounderSize = 8;
        if (message.Length < MacSize + ConfounderSize)
        {
            return null;
        }

        var salt = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(salt, usage);
        var usageKey = HMACMD5.HashData(key, salt);
        var mac = message[..MacSize];
        var encryptionKey = HMACMD5.HashData(usageKey, mac);

        // This copy of the ciphertext is decrypted in place.
        var plain = message[MacSize..];
        var cipher = new RC4Engine();
        cipher.Init(forEncryption: false, new KeyParameter(encryptionKey));
        cipher.ProcessBytes(plain, plain);

        var expectedMac = HMACMD5.HashData(usageKey, plain);
        var isAuthentic = CryptographicOperations.FixedTimeEquals(expectedMac, mac);
        return isAuthentic ? plain[ConfounderSize..] : null;
    }

    /// <summary>The label is the key usage as a big-endian word, followed by the purpose.</summary>
    private static byte[] LabelOf(int usage, byte purpose) =>
        [(byte)(usage >> 24), (byte)(usage >> 16), (byte)(usage >> 8), (byte)usage, purpose];
}
