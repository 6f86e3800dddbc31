namespace PtsLdap.Testing;

public static class Mutations
{
    private static readonly int[] Edges = [0, 1, -1, int.MaxValue, int.MinValue, 500_001, 65_600, 65_792, 0xFFFF];

    /// <summary>A copy with a few of the faults that break parsers: flipped bits, extreme words, a cut, or a part said twice.</summary>
    /// <param name="within">Where to aim, if not everywhere.</param>
    public static byte[] Mutate(this Random random, byte[] original, Func<int>? within = null)
    {
        var bytes = original.ToList();
        for (var count = random.Next(1, 4); count > 0 && bytes.Count > 0; count--)
        {
            var (at, edge) = (
                Math.Min(within?.Invoke() ?? random.Next(bytes.Count), bytes.Count - 1),
                Edges[random.Next(Edges.Length)]
            );
            switch (random.Next(8))
            {
                case 0:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                case 1:
                    bytes.InsertRange(at, bytes.GetRange(at, Math.Min(random.Next(40), bytes.Count - at)));
                    break;
                case < 5:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
                default:
                    for (var i = 0; i < 4 && (at & ~3) + i < bytes.Count; i++)
                    {
                        bytes[(at & ~3) + i] = (byte)(edge >> (24 - (8 * i)));
                    }

                    break;
            }
        }

        return [.. bytes];
    }
}
