namespace PtsLdap.Web.Naming;

/// <summary>A part of a typed or pasted text that names one user or group, or nobody.</summary>
/// <param name="Id">Null if it names nobody.</param>
internal sealed record Piece(string Text, EntryId? Id)
{
    /// <summary>Whether the text is the entry's own name, so that nothing was interpreted.</summary>
    public bool IsExact { get; init; }

    /// <summary>Why it names nobody, if there is more to say than that nobody has the name.</summary>
    public string? Problem { get; init; }

    /// <summary>The end that its row of a table gives, as it is written there.</summary>
    public string End { get; init; } = "";

    /// <summary>The text without a realm or a domain. It is only for suggestions.</summary>
    public string LikelyLogin => Text.Split('@')[0].Split('\\')[^1];
}
