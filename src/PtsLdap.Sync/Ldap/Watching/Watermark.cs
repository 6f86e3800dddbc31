using PtsLdap.Sync.Ldap.Replication;

namespace PtsLdap.Sync.Ldap.Watching;

/// <summary>How far the directory had come when a search began. The next one asks for what has changed since.</summary>
/// <param name="DirectoryTime">A time that the directory's clock is known to have reached.</param>
/// <param name="Started">When the search began, as a timestamp of our own steady clock.</param>
/// <param name="Usn">Null unless the directory is Active Directory.</param>
internal readonly record struct Watermark(DateTime DirectoryTime, long Started, ControllerUsn? Usn)
{
    // A change may get its modifyTimestamp some time before it can be read.
    private static readonly TimeSpan Overlap = TimeSpan.FromSeconds(3);

    /// <summary>A filter for the entries that may have changed since this watermark.</summary>
    public Filter ChangedSince(Dialect dialect)
    {
        if (Usn is { } usn)
        {
            return Filter.AtLeast(dialect.ChangeAttribute, (usn.Highest + 1).ToString(CultureInfo.InvariantCulture));
        }

        var since = (DirectoryTime - Overlap).ToString(ServerPosition.TimeFormat, CultureInfo.InvariantCulture);
        return Filter.AtLeast(dialect.ChangeAttribute, $"{since}Z");
    }

    /// <summary>The watermark of a later search, which has found entries with stamps up to the given one.</summary>
    /// <remarks>
    /// The directory's clock may differ from ours. Its newest stamp shows how far it had come by the end of the search.
    /// Less the time that the search took, that is how far it had come by the start.
    /// </remarks>
    public Watermark Next(long started, ControllerUsn? usn, string newestStamp, TimeProvider time)
    {
        // A stamp from the future must not make later searches miss changes.
        var now = time.GetUtcNow().UtcDateTime;
        var newest = ServerPosition.TimeOf(newestStamp) ?? DateTime.UnixEpoch;
        DateTime[] atEnd = [now, newest];
        DateTime[] atStart =
        [
            DateTime.UnixEpoch + Overlap,
            DirectoryTime + time.GetElapsedTime(Started, started),
            atEnd.Min() - time.GetElapsedTime(started),
        ];
        return new Watermark(atStart.Max(), started, usn);
    }
}
