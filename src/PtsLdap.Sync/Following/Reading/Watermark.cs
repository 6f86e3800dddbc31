using System.Globalization;

namespace PtsLdap.Sync.Following;

/// <summary>How far the directory had come when a read began. The next poll asks for what has changed since.</summary>
/// <param name="DirectoryTime">A time that the directory's clock is known to have reached.</param>
/// <param name="ReadStarted">When the read began, as a timestamp of our own steady clock.</param>
/// <param name="Usn">Null unless the directory is Active Directory.</param>
internal readonly record struct Watermark(DateTime DirectoryTime, long ReadStarted, ControllerUsn? Usn)
{
    public const string ModifiedAttribute = "modifyTimestamp";

    private const string TimeFormat = "yyyyMMddHHmmss";

    // A change may get its modifyTimestamp some time before it can be read.
    private static readonly TimeSpan Overlap = TimeSpan.FromSeconds(10);

    /// <summary>Whether the directory has shown neither a modifyTimestamp nor a USN, so that polls are blind.</summary>
    public bool IsUnknown => Usn is null && DirectoryTime.Year == DateTime.UnixEpoch.Year;

    /// <summary>Gives an entry's modifyTimestamp, or the earliest time if it cannot be read.</summary>
    public static DateTime ModifiedTimeOf(LdapEntry entry)
    {
        if (entry[ModifiedAttribute] is not [var text] || text.Length < TimeFormat.Length)
        {
            return DateTime.MinValue;
        }

        var wholeSeconds = text[..TimeFormat.Length];
        var isTime = DateTime.TryParseExact(
            wholeSeconds,
            TimeFormat,
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var time
        );
        return isTime ? time : DateTime.MinValue;
    }

    /// <summary>A filter for the entries that may have changed since this watermark.</summary>
    /// <param name="earliestArrival">
    /// How old a change may be that has reached this replica since, if that is known.
    /// </param>
    public Filter ChangedSince(DateTime? earliestArrival)
    {
        if (Usn is { } usn)
        {
            return Filter.AtLeast("uSNChanged", (usn.Highest + 1).ToString(CultureInfo.InvariantCulture));
        }

        var earliest = earliestArrival < DirectoryTime ? earliestArrival.Value : DirectoryTime;
        var since = (earliest - Overlap).ToString(TimeFormat, CultureInfo.InvariantCulture);
        return Filter.AtLeast(ModifiedAttribute, $"{since}Z");
    }

    /// <summary>Moves the watermark on by the newest modifyTimestamp that the read has found.</summary>
    /// <remarks>
    /// The directory's clock may differ from ours. Its newest timestamp shows how far it had come by the end of the
    /// read. Less the time that the read took, that is how far it had come by the start.
    /// </remarks>
    public Watermark AdvancedTo(DateTime newestModified, TimeProvider time)
    {
        // A timestamp from the future must not make later polls miss changes.
        var now = time.GetUtcNow().UtcDateTime;
        var atEndOfRead = newestModified > now ? now : newestModified;
        var atStartOfRead = atEndOfRead > DateTime.UnixEpoch ? atEndOfRead - time.GetElapsedTime(ReadStarted) : default;

        DateTime[] lowerBounds = [DirectoryTime, DateTime.UnixEpoch + Overlap, atStartOfRead];
        return this with { DirectoryTime = lowerBounds.Max() };
    }
}
