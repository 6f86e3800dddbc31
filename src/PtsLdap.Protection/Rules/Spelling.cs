namespace PtsLdap.Protection;

/// <summary>Measures how near a word is to the one that was probably meant.</summary>
public static class Spelling
{
    /// <summary>
    /// The Levenshtein distance, ignoring case: how many characters must be inserted, deleted or replaced to turn
    /// one word into the other.
    /// </summary>
    public static int Distance(string from, string to)
    {
        // row[n] is the distance from the letters that have been read so far to the first n letters of the other word.
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var letter in from.ToUpperInvariant())
        {
            var diagonal = row[0];
            row[0]++;
            for (var column = 1; column <= to.Length; column++)
            {
                var isSameLetter = letter == char.ToUpperInvariant(to[column - 1]);
                var byReplacing = isSameLetter ? diagonal : diagonal + 1;
                var byDeleting = row[column] + 1;
                var byInserting = row[column - 1] + 1;
                diagonal = row[column];
                row[column] = Math.Min(byReplacing, Math.Min(byDeleting, byInserting));
            }
        }

        return row[^1];
    }
}
