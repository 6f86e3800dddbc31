using System.Security.Cryptography;

namespace PtsLdap.Sync.Running;

/// <summary>
/// Removals that a safeguard has stopped until an administrator approves them. An approval covers exactly these
/// removals, and no later ones.
/// </summary>
/// <param name="Reason">A clause that completes "Held because ...".</param>
internal sealed record Hold(string Reason, IReadOnlyList<HeldRemoval> Steps)
{
    /// <summary>The reason once a part of the cause is mended, so that the first count is no longer true.</summary>
    public const string RestOfLargerPlan = "these removals are the rest of a larger plan, which nobody has approved";

    private const int MaxShownRemovals = 1_000;
    private const int IdLength = 12;

    /// <summary>Each removal, as its line of the diff.</summary>
    public IEnumerable<string> Removals => Steps.Select(step => step.Line);

    public HeldPlan Summary =>
        field ??= new HeldPlan(
            IdOf(Removals),
            $"Held because {Reason}.",
            Steps.Count,
            [.. Removals.Take(MaxShownRemovals)]
        )
        {
            RemovalCount = Steps.CountBy(step => step.Kind).ToDictionary(),
        };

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
