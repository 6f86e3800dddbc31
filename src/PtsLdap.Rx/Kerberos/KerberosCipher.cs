using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Engines;
using Org.BouncyCastle.Crypto.Modes;
using Org.BouncyCastle.Crypto.Parameters;

namespace PtsLdap.Rx.Kerberos;

/// <summary>
/// Decrypts as Kerberos does: AES with SHA-1 (RFC 3962), AES with SHA-2 (RFC 8009), and RC4 (RFC 4757). Each plain
/// text begins with a confounder, which is a run of random bytes that is not part of the result. It also encrypts, with
/// the types that OpenAFS's servers can read.
/// </summary>
[SuppressMessage("Security", "CA5350", Justification = "The encryption types fix their hashes.")]
[SuppressMessage("Security", "CA5351", Justification = "The encryption types fix their hashes.")]
internal static class KerberosCipher
{
    private const int AesBlockSize = 16;
    private const int AesConfounderSize = AesBlockSize;
    private const int AesSha1MacSize = 12;
    private const int Rc4MacSize = 16;
    private const int Rc4ConfounderSize = 8;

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

    /// <param name="type">AES with SHA-1, or RC4.</param>
    public static byte[] Encrypt(EncryptionType type, byte[] key, int usage, byte[] content) =>
        type switch
        {
            EncryptionType.Aes128Sha1 or EncryptionType.Aes256Sha1 => EncryptAesSha1(key, usage, content),
            EncryptionType.Rc4 => EncryptRc4(key, usage, content),
            _ => throw new ArgumentOutOfRangeException(nameof(type)),
        };

    public static byte[] DecryptStealing(byte[] key, byte[] cipherText) =>
        ApplyAesWithStealing(key, cipherText, forEncryption: false);

    /// <summary>AES in CBC mode with ciphertext stealing. The initialization vector is zero.</summary>
    private static byte[] ApplyAesWithStealing(byte[] key, byte[] input, bool forEncryption)
    {
        var cipher = new CtsBlockCipher(new CbcBlockCipher(new AesEngine()));
        cipher.Init(forEncryption, new ParametersWithIV(new KeyParameter(key), new byte[AesBlockSize]));
        return cipher.DoFinal(input);
    }

    private static byte[] EncryptAesSha1(byte[] key, int usage, byte[] content)
    {
        byte[] plain = [.. RandomNumberGenerator.GetBytes(AesConfounderSize), .. content];
        var encryptionKey = DeriveAesSha1Key(key, LabelOf(usage, ForEncryption));
        var cipherText = ApplyAesWithStealing(encryptionKey, plain, forEncryption: true);
        return [.. cipherText, .. AesSha1MacOf(key, usage, plain)];
    }

    private static byte[]? DecryptAesSha1(byte[] key, int usage, byte[] message)
    {
        if (message.Length <= AesConfounderSize + AesSha1MacSize)
        {
            return null;
        }

        var encryptionKey = DeriveAesSha1Key(key, LabelOf(usage, ForEncryption));
        var plain = DecryptStealing(encryptionKey, message[..^AesSha1MacSize]);

        var expectedMac = AesSha1MacOf(key, usage, plain);
        var isAuthentic = CryptographicOperations.FixedTimeEquals(expectedMac, message.AsSpan(^AesSha1MacSize));
        return isAuthentic ? plain[AesConfounderSize..] : null;
    }

    private static byte[] AesSha1MacOf(byte[] key, int usage, byte[] plain)
    {
        var integrityKey = DeriveAesSha1Key(key, LabelOf(usage, ForIntegrity));
        return HMACSHA1.HashData(integrityKey, plain)[..AesSha1MacSize];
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

    private static byte[] EncryptRc4(byte[] key, int usage, byte[] content)
    {
        byte[] plain = [.. RandomNumberGenerator.GetBytes(Rc4ConfounderSize), .. content];
        var usageKey = DeriveRc4Key(key, usage);
        var mac = HMACMD5.HashData(usageKey, plain);
        return [.. mac, .. ApplyRc4(usageKey, mac, plain)];
    }

    private static byte[]? DecryptRc4(byte[] key, int usage, byte[] message)
    {
        if (message.Length < Rc4MacSize + Rc4ConfounderSize)
        {
            return null;
        }

        var usageKey = DeriveRc4Key(key, usage);
        var mac = message[..Rc4MacSize];
        var plain = ApplyRc4(usageKey, mac, message[Rc4MacSize..]);

        var expectedMac = HMACMD5.HashData(usageKey, plain);
        var isAuthentic = CryptographicOperations.FixedTimeEquals(expectedMac, mac);
        return isAuthentic ? plain[Rc4ConfounderSize..] : null;
    }

    private static byte[] DeriveRc4Key(byte[] key, int usage)
    {
        var salt = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(salt, usage);
        return HMACMD5.HashData(key, salt);
    }

    /// <summary>RC4 encrypts and decrypts by the same steps.</summary>
    private static byte[] ApplyRc4(byte[] usageKey, byte[] mac, byte[] input)
    {
        var cipher = new RC4Engine();
        cipher.Init(forEncryption: true, new KeyParameter(HMACMD5.HashData(usageKey, mac)));
        var output = new byte[input.Length];
        cipher.ProcessBytes(input, output);
        return output;
    }

    /// <summary>The label is the key usage as a big-endian word, followed by the purpose.</summary>
    private static byte[] LabelOf(int usage, byte purpose) =>
        [(byte)(usage >> 24), (byte)(usage >> 16), (byte)(usage >> 8), (byte)usage, purpose];
}
