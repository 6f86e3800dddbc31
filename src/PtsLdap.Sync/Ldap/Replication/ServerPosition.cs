namespace PtsLdap.Sync.Ldap.Replication;

/// <summary>
/// Which changes a server has. Each change was first made on one server, its origin, and replicas take the changes of
/// each origin in order. So the newest change of each origin stands for all of them.
/// </summary>
/// <remarks>This is stored as JSON, so the property names must not change.</remarks>
/// <param name="Newest">
/// For each origin, a text that sorts later for a later change. It is empty if the server shows nothing of the kind.
/// </param>
internal sealed record ServerPosition(string Server, IReadOnlyDictionary<string, string> Newest)
{
    /// <summary>On OpenLDAP and 389 DS, each text in <see cref="Newest"/> begins with a time in this form.</summary>
    public const string TimeFormat = "yyyyMMddHHmmss";

    public Freshness ComparedWith(ServerPosition? earlier)
    {
        if (earlier is null)
        {
            return Freshness.Current;
        }

        var isSameServer = Server == earlier.Server;
        if (!Newest.Keys.Any(earlier.Newest.ContainsKey))
        {
            // A replica that is being loaded afresh shows no position until it is complete.
            var hasLostPosition = Newest.Count == 0 && earlier.Newest.Count > 0;
            return isSameServer && !hasLostPosition ? Freshness.Current : Freshness.Unknown;
        }

        // An administrator may clean a retired origin away, so its loss on the same server means nothing.
        var lacking = earlier.OriginsAheadOf(this).Where(origin => Newest.ContainsKey(origin) || !isSameServer);
        if (!lacking.Any())
        {
            return Freshness.Current;
        }

        return OriginsAheadOf(earlier).Any() ? Freshness.Diverged : Freshness.Behind;
    }

    /// <summary>The changes of both positions. No one server need have them all, so the result names none.</summary>
    public ServerPosition Union(ServerPosition other)
    {
        var newest = Newest.ToDictionary();
        foreach (var origin in other.OriginsAheadOf(this))
        {
            newest[origin] = other.Newest[origin];
        }

        return new ServerPosition(Server: "", newest);
    }

    /// <summary>The time with which a text begins, or null if it begins with none.</summary>
    public static DateTime? TimeOf(string change)
    {
        var text = change[..Math.Min(change.Length, TimeFormat.Length)];
        var isTime = DateTime.TryParseExact(text, TimeFormat, CultureInfo.InvariantCulture, default, out var time);
        return isTime ? time : null;
    }

    private IEnumerable<string> OriginsAheadOf(ServerPosition other) =>
        Newest.Keys.Where(origin => string.CompareOrdinal(Newest[origin], other.Newest.GetValueOrDefault(origin)) > 0);
}
