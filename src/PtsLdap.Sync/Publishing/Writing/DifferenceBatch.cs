using PtsLdap.Sync.Publishing.Planning;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>Splits the differences of one entry into batches that each fit into one LDAP request.</summary>
internal static class DifferenceBatch
{
    // Windows takes 5,000 values in one write, and 389 DS takes 2 MiB. These limits stay under both.
    private const int MaxValues = 4_000;
    private const int MaxCharacters = 500_000;

    /// <summary>There is always at least one batch. It is empty if there are no differences.</summary>
    public static IEnumerable<List<Difference>> Split(IEnumerable<Difference> differences)
    {
        var batch = new List<Difference>();
        var characters = 0;
        foreach (var difference in differences)
        {
            var isFull = batch.Count == MaxValues || characters > MaxCharacters;
            if (isFull)
            {
                yield return batch;
                batch = [];
                characters = 0;
            }

            batch.Add(difference);
            characters += difference.Values?.Sum(value => value.Text.Length) ?? 0;
        }

        yield return batch;
    }
}
