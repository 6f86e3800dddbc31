using System.Security.Cryptography;
using System.Text;

namespace PtsLdap.Sync;

/// <summary>Removals that wait for a person. An approval covers exactly these, and no later ones.</summary>
/// <param name="Removals">Each as its line of the diff.</param>
internal sealed record Hold(string Reason, IReadOnlyList<string> Removals)
{
    private const int MaxLines = 1_000;

    public HeldPlan Summary { get; } =
        new(IdOf(Removals), $"Held because {Reason}.", Removals.Count, [.. Removals.Take(MaxLines)]);

    private static string IdOf(IEnumerable<string> removals)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var removal in removals.Order(StringComparer.Ordinal))
        {
            hash.AppendData(Encoding.UTF8.GetBytes($"{removal}\0"));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset())[..12];
    }
}
