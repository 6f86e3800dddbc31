using System.Buffers.Binary;
using System.Numerics;

namespace PtsLdap.Rx.Rxkad;

/// <summary>rxkad's cipher: a Feistel network of 16 rounds over 64-bit blocks, with a 56-bit key.</summary>
internal sealed class Fcrypt
{
    public const int BlockSize = 8;

    private const int Rounds = 16;
    private const int KeyBits = 56;
    private const ulong KeyMask = (1UL << KeyBits) - 1;
    private const int KeyRotationBits = 11;
    private const int OutputRotationBits = 5;
    private const int BoxSize = FcryptSubstitutionBoxes.BoxSize;

    // This holds one table for each byte of a round's input, most significant byte first. An entry is that byte's
    // substitute, already moved to its place in the round's output.
    private static readonly uint[] RoundTables = BuildRoundTables();

    private readonly uint[] _roundKeys = new uint[Rounds];

    /// <param name="key">Eight bytes. The lowest bit of each is parity, and is ignored.</param>
    public Fcrypt(ReadOnlySpan<byte> key)
    {
        var bits = 0UL;
        foreach (var keyByte in key)
        {
            var withoutParity = (uint)(keyByte >> 1);
            bits = (bits << 7) | withoutParity;
        }

        for (var round = 0; round < Rounds; round++)
        {
            _roundKeys[round] = (uint)bits;
            bits = RotateKeyRight(bits);
        }
    }

    public static int RoundDownToBlocks(int length) => length & ~(BlockSize - 1);

    public ulong Encrypt(ulong block)
    {
        var left = (uint)(block >> 32);
        var right = (uint)block;
        var keys = _roundKeys;
        for (var round = 0; round < Rounds; round += 2)
        {
            left ^= RoundFunction(right ^ keys[round]);
            right ^= RoundFunction(left ^ keys[round + 1]);
        }

        return ((ulong)left << 32) | right;
    }

    public ulong Decrypt(ulong block)
    {
        var left = (uint)(block >> 32);
        var right = (uint)block;
        var keys = _roundKeys;
        for (var round = Rounds - 2; round >= 0; round -= 2)
        {
            right ^= RoundFunction(left ^ keys[round + 1]);
            left ^= RoundFunction(right ^ keys[round]);
        }

        return ((ulong)left << 32) | right;
    }

    /// <summary>Encrypts whole blocks in place, in propagating cipher block chaining (PCBC).</summary>
    /// <param name="chain">The initialization vector.</param>
    public void Encrypt(Span<byte> data, ulong chain)
    {
        while (data.Length >= BlockSize)
        {
            var plain = BinaryPrimitives.ReadUInt64BigEndian(data);
            var cipher = Encrypt(plain ^ chain);
            BinaryPrimitives.WriteUInt64BigEndian(data, cipher);
            chain = plain ^ cipher;
            data = data[BlockSize..];
        }
    }

    /// <summary>Decrypts whole blocks in place, in propagating cipher block chaining (PCBC).</summary>
    /// <param name="chain">The initialization vector.</param>
    public void Decrypt(Span<byte> data, ulong chain)
    {
        while (data.Length >= BlockSize)
        {
            var cipher = BinaryPrimitives.ReadUInt64BigEndian(data);
            var plain = Decrypt(cipher) ^ chain;
            BinaryPrimitives.WriteUInt64BigEndian(data, plain);
            chain = plain ^ cipher;
            data = data[BlockSize..];
        }
    }

    private static ulong RotateKeyRight(ulong bits) =>
        ((bits >> KeyRotationBits) | (bits << (KeyBits - KeyRotationBits))) & KeyMask;

    private static uint RoundFunction(uint word) =>
        RoundTables[word >> 24]
        | RoundTables[BoxSize + (byte)(word >> 16)]
        | RoundTables[(2 * BoxSize) + (byte)(word >> 8)]
        | RoundTables[(3 * BoxSize) + (byte)word];

    private static uint[] BuildRoundTables()
    {
        int[] shiftOfBox = [8, 0, 16, 24];
        var substitutes = FcryptSubstitutionBoxes.All;
        var tables = new uint[substitutes.Length];
        for (var i = 0; i < tables.Length; i++)
        {
            var shifted = (uint)substitutes[i] << shiftOfBox[i / BoxSize];
            tables[i] = BitOperations.RotateRight(shifted, OutputRotationBits);
        }

        return tables;
    }
}
