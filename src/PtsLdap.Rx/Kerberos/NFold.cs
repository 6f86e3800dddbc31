using System.Numerics;

namespace PtsLdap.Rx.Kerberos;

/// <summary>
/// The n-fold function of RFC 3961, which stretches or shrinks bytes to a given size. It joins copies of the input,
/// each rotated 13 bits further to the right. It then cuts the result into pieces of the wanted size, and adds them
/// in ones' complement.
/// </summary>
internal static class NFold
{
    private const int RotationBits = 13;

    public static byte[] Fold(ReadOnlySpan<byte> input, int size)
    {
        var inputBits = 8 * input.Length;
        var leastCommonMultiple = input.Length * size / (int)BigInteger.GreatestCommonDivisor(input.Length, size);
        var sums = new int[size];
        for (var bit = 0; bit < 8 * leastCommonMultiple; bit++)
        {
            var rotation = RotationBits * (bit / inputBits);
            var sourceBit = Modulo(bit - rotation, inputBits);
            var value = (input[sourceBit / 8] >> ShiftOf(sourceBit)) & 1;
            sums[bit / 8 % size] += value << ShiftOf(bit);
        }

        PropagateCarries(sums);
        return [.. sums.Select(sum => (byte)sum)];
    }

    /// <summary>In ones' complement, the carry out of the first byte is added to the last.</summary>
    private static void PropagateCarries(int[] sums)
    {
        var index = sums.Length - 1;
        while (sums.Any(sum => sum > byte.MaxValue))
        {
            var previous = Modulo(index - 1, sums.Length);
            var carry = sums[index] >> 8;
            sums[index] &= byte.MaxValue;
            sums[previous] += carry;
            index = previous;
        }
    }

    /// <summary>Bits are numbered from the most significant bit of the first byte.</summary>
    private static int ShiftOf(int bit) => 7 - (bit % 8);

    /// <summary>Unlike the % operator, this never gives a negative result.</summary>
    private static int Modulo(int value, int modulus) => ((value % modulus) + modulus) % modulus;
}
