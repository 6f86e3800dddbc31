using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Engines;
using Org.BouncyCastle.Crypto.Modes;
using Org.BouncyCastle.Crypto.Parameters;

namespace PtsLdap.Rx;

/// <summary>Decrypts as Kerberos does: AES with SHA-1 (RFC 3962), AES with SHA-2 (RFC 8009), and RC4 (RFC 4757).</summary>
[SuppressMessage("Security", "CA5350", Justification = "The encryption types fix their hashes.")]
[SuppressMessage("Security", "CA5351", Justification = "The encryption types fix their hashes.")]
internal static class KerberosCipher
{
    private const int Block = 16;
    private const byte ForEncryption = 0xAA;
    private const byte ForIntegrity = 0x55;

    /// <summary>Null for a type that is not supported.</summary>
    public static int? KeySizeOf(EncryptionType type) =>
        type switch
        {
            EncryptionType.Aes128Sha1 or EncryptionType.Aes128Sha256 or EncryptionType.Rc4 => 16,
            EncryptionType.Aes256Sha1 or EncryptionType.Aes256Sha384 => 32,
            _ => null,
        };

    /// <summary>Null if the message was not made with this key for this usage, or was changed.</summary>
    public static byte[]? Decrypt(EncryptionType type, byte[] key, int usage, byte[] message) =>
        type switch
        {
            EncryptionType.Aes128Sha1 or EncryptionType.Aes256Sha1 => DecryptAesSha1(key, usage, message),
            EncryptionType.Aes128Sha256 => DecryptAesSha2(key, usage, message, HashAlgorithmName.SHA256, macSize: 16),
            EncryptionType.Aes256Sha384 => DecryptAesSha2(key, usage, message, HashAlgorithmName.SHA384, macSize: 24),
            EncryptionType.Rc4 => DecryptRc4(key, usage, message),
            _ => null,
        };

    /// <summary>RFC 3961's n-fold: copies of the input, each turned 13 bits further, summed in ones' complement.</summary>
    public static byte[] Fold(ReadOnlySpan<byte> input, int size)
    {
        var (sums, bits) = (new int[size], 8 * input.Length);
        var total = input.Length * size / (int)System.Numerics.BigInteger.GreatestCommonDivisor(input.Length, size);
        for (var bit = 0; bit < 8 * total; bit++)
        {
            var source = (((bit - (13 * (bit / bits))) % bits) + bits) % bits;
            sums[bit / 8 % size] += ((input[source / 8] >> (7 - (source % 8))) & 1) << (7 - (bit % 8));
        }

        for (var i = size - 1; sums.Any(sum => sum > byte.MaxValue); i = (i + size - 1) % size)
        {
            (sums[(i + size - 1) % size], sums[i]) = (
                sums[(i + size - 1) % size] + (sums[i] >> 8),
                sums[i] & byte.MaxValue
            );
        }

        return [.. sums.Select(sum => (byte)sum)];
    }

    /// <summary>AES in chaining mode with ciphertext stealing, from a zero vector.</summary>
    public static byte[] DecryptStealing(byte[] key, byte[] cipherText)
    {
        var cipher = new CtsBlockCipher(new CbcBlockCipher(new AesEngine()));
        cipher.Init(forEncryption: false, new ParametersWithIV(new KeyParameter(key), new byte[Block]));
        return cipher.DoFinal(cipherText);
    }

    private static byte[]? DecryptAesSha1(byte[] key, int usage, byte[] message)
    {
        const int MacSize = 12;
        if (message.Length <= Block + MacSize)
        {
            return null;
        }

        var plain = DecryptStealing(Derive(ForEncryption), message[..^MacSize]);
        return CryptographicOperations.FixedTimeEquals(
            HMACSHA1.HashData(Derive(ForIntegrity), plain).AsSpan(0, MacSize),
            message.AsSpan(^MacSize)
        )
            ? plain[Block..]
            : null;

        // Each block of the derived key is the encryption of the one before, which is what chaining does to zeros.
        byte[] Derive(byte purpose)
        {
            using var aes = Aes.Create();
            aes.Key = key;
            return aes.EncryptCbc(new byte[key.Length], Fold(LabelOf(usage, purpose), Block), PaddingMode.None);
        }
    }

    private static byte[]? DecryptAesSha2(byte[] key, int usage, byte[] message, HashAlgorithmName hash, int macSize)
    {
        if (message.Length < Block + macSize)
        {
            return null;
        }

        byte[] signed = [.. new byte[Block], .. message[..^macSize]];
        var mac = CryptographicOperations.HmacData(hash, Derive(ForIntegrity, macSize), signed);
        return CryptographicOperations.FixedTimeEquals(mac.AsSpan(0, macSize), message.AsSpan(^macSize))
            ? DecryptStealing(Derive(ForEncryption, key.Length), message[..^macSize])[Block..]
            : null;

        byte[] Derive(byte purpose, int size) =>
            SP800108HmacCounterKdf.DeriveBytes(key, hash, LabelOf(usage, purpose), Array.Empty<byte>(), size);
    }

    private static byte[]? DecryptRc4(byte[] key, int usage, byte[] message)
    {
        const int MacSize = 16;
        const int ConfounderSize = 8;
        if (message.Length < MacSize + ConfounderSize)
        {
            return null;
        }

        var salt = new byte[4];
        BinaryPrimitives.WriteInt32LittleEndian(salt, usage);
        var (usageKey, mac, plain) = (HMACMD5.HashData(key, salt), message[..MacSize], message[MacSize..]);
        var cipher = new RC4Engine();
        cipher.Init(forEncryption: false, new KeyParameter(HMACMD5.HashData(usageKey, mac)));
        cipher.ProcessBytes(plain, plain);
        return CryptographicOperations.FixedTimeEquals(HMACMD5.HashData(usageKey, plain), mac)
            ? plain[ConfounderSize..]
            : null;
    }

    private static byte[] LabelOf(int usage, byte purpose) =>
        [(byte)(usage >> 24), (byte)(usage >> 16), (byte)(usage >> 8), (byte)usage, purpose];
}
