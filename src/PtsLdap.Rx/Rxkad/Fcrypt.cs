using System.Buffers.Binary;
using System.Numerics;

namespace PtsLdap.Rx;

/// <summary>rxkad's cipher: a Feistel network of 16 rounds over 64-bit blocks, with a 56-bit key.</summary>
internal sealed partial class Fcrypt
{
    public const int BlockSize = 8;

    private const int Rounds = 16;
    private const int KeyBits = 56;

    // For each byte of the round's input, most significant first: its substitute, already moved to its place in the output.
    private static readonly uint[] Mixed = Mix();

    private readonly uint[] _roundKeys = new uint[Rounds];

    /// <param name="key">Eight bytes. The lowest bit of each is parity, and is ignored.</param>
    public Fcrypt(ReadOnlySpan<byte> key)
    {
        var bits = 0UL;
        foreach (var part in key)
        {
            bits = (bits << 7) | (uint)(part >> 1);
        }

        for (
            var round = 0;
            round < Rounds;
            round++, bits = ((bits >> 11) | (bits << (KeyBits - 11))) & ((1UL << KeyBits) - 1)
        )
        {
            _roundKeys[round] = (uint)bits;
        }
    }

    public ulong Encrypt(ulong block)
    {
        var (left, right, keys) = ((uint)(block >> 32), (uint)block, _roundKeys);
        for (var round = 0; round < Rounds; round += 2)
        {
            left ^= Scramble(right ^ keys[round]);
            right ^= Scramble(left ^ keys[round + 1]);
        }

        return ((ulong)left << 32) | right;
    }

    public ulong Decrypt(ulong block)
    {
        var (left, right, keys) = ((uint)(block >> 32), (uint)block, _roundKeys);
        for (var round = Rounds - 2; round >= 0; round -= 2)
        {
            right ^= Scramble(left ^ keys[round + 1]);
            left ^= Scramble(right ^ keys[round]);
        }

        return ((ulong)left << 32) | right;
    }

    /// <summary>Encrypts whole blocks in place, in propagating cipher block chaining.</summary>
    public void Encrypt(Span<byte> data, ulong chain)
    {
        for (; data.Length >= BlockSize; data = data[BlockSize..])
        {
            var plain = BinaryPrimitives.ReadUInt64BigEndian(data);
            var cipher = Encrypt(plain ^ chain);
            BinaryPrimitives.WriteUInt64BigEndian(data, cipher);
            chain = plain ^ cipher;
        }
    }

    public void Decrypt(Span<byte> data, ulong chain)
    {
        for (; data.Length >= BlockSize; data = data[BlockSize..])
        {
            var cipher = BinaryPrimitives.ReadUInt64BigEndian(data);
            var plain = Decrypt(cipher) ^ chain;
            BinaryPrimitives.WriteUInt64BigEndian(data, plain);
            chain = plain ^ cipher;
        }
    }

    private static uint Scramble(uint word) =>
        Mixed[word >> 24] | Mixed[256 + (byte)(word >> 16)] | Mixed[512 + (byte)(word >> 8)] | Mixed[768 + (byte)word];

    private static uint[] Mix()
    {
        int[] shifts = [8, 0, 16, 24];
        return
        [
            .. Enumerable
                .Range(0, Substitutions.Length)
                .Select(i => BitOperations.RotateRight((uint)Substitutions[i] << shifts[i / 256], 5)),
        ];
    }
}
