namespace PtsLdap.Protection.Rules;

/// <summary>Measures how near a word is to the one that was probably meant.</summary>
public static class Spelling
{
    /// <summary>
    /// The Levenshtein distance, ignoring case: how many characters must be inserted, deleted or replaced to turn
    /// one word into the other. It gives null as soon as that is known to be over the limit.
    /// </summary>
    public static int? Distance(string from, string to, int limit)
    {
        if (Math.Abs(from.Length - to.Length) > limit)
        {
            return null;
        }

        // row[n] is the distance from the letters that have been read so far to the first n letters of the other word.
        var row = new int[to.Length + 1];
        for (var column = 0; column < row.Length; column++)
        {
            row[column] = column;
        }

        foreach (var letter in from)
        {
            if (ReadLetter(row, letter, to) > limit)
            {
                return null;
            }
        }

        return row[^1] <= limit ? row[^1] : null;
    }

    /// <returns>The least distance in the row. No later letter can lower it.</returns>
    private static int ReadLetter(int[] row, char letter, string to)
    {
        var diagonal = row[0];
        row[0]++;
        var least = row[0];
        for (var column = 1; column <= to.Length; column++)
        {
            var isSameLetter = char.ToUpperInvariant(letter) == char.ToUpperInvariant(to[column - 1]);
            var byReplacing = isSameLetter ? diagonal : diagonal + 1;
            var byDeleting = row[column] + 1;
            var byInserting = row[column - 1] + 1;
            diagonal = row[column];
            row[column] = Math.Min(byReplacing, Math.Min(byDeleting, byInserting));
            least = Math.Min(least, row[column]);
        }

        return least;
    }
}
