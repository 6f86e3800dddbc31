using System.Security.Cryptography;
using System.Text;

namespace PtsLdap.Sync;

/// <summary>
/// Removals that a safeguard has stopped until an administrator approves them. An approval covers exactly these
/// removals, and no later ones.
/// </summary>
/// <param name="Reason">A clause that completes "Held because ...".</param>
/// <param name="Removals">Each removal, as its line of the diff.</param>
internal sealed record Hold(string Reason, IReadOnlyList<string> Removals)
{
    private const int MaxShownRemovals = 1_000;
    private const int IdLength = 12;

    public HeldPlan Summary { get; } =
        new(IdOf(Removals), $"Held because {Reason}.", Removals.Count, [.. Removals.Take(MaxShownRemovals)]);

    /// <summary>The same removals give the same id, in whatever order they were found.</summary>
    private static string IdOf(IEnumerable<string> removals)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var removal in removals.Order(StringComparer.Ordinal))
        {
            hash.AppendData(Encoding.UTF8.GetBytes($"{removal}\0"));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset())[..IdLength];
    }
}
