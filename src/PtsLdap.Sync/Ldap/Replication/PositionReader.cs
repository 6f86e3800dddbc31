using System.Buffers.Binary;
using System.Text.RegularExpressions;

namespace PtsLdap.Sync.Ldap.Replication;

/// <summary>Reads a <see cref="ServerPosition"/> from what each kind of directory offers.</summary>
internal static partial class PositionReader
{
    public const string HighestUsnAttribute = "highestCommittedUSN";
    public const string InvocationIdAttribute = "invocationId";
    public const string UsnVectorAttribute = "replUpToDateVector";

    // The layout of UPTODATE_VECTOR_V2_EXT in Microsoft's MS-DRSR: a header, and then for each origin its invocation
    // id, a USN and a time.
    private const int VectorVersion = 2;
    private const int VectorHeaderLength = 16;
    private const int CursorLength = 32;
    private const int GuidLength = 16;

    // 389 DS answers this filter with its replica update vector (RUV), from the replica's entry under cn=config.
    private static readonly Filter RuvEntry = Filter.Parse(
        "(&(nsUniqueId=ffffffff-ffffffff-ffffffff-ffffffff)(objectClass=nsTombstone))"
    );

    /// <param name="bases">The position covers each tree that holds one of these.</param>
    public static ServerPosition Read(LdapSession session, IEnumerable<Dn> bases)
    {
        var newest = new Dictionary<string, string>();
        foreach (var tree in bases.Select(session.Root.NamingContextOf).OfType<Dn>().Distinct())
        {
            foreach (var change in NewestChanges(session, tree))
            {
                newest[$"{change.Origin} in {tree.Text.ToLowerInvariant()}"] = change.SortKey;
            }
        }

        return new ServerPosition(session.Server.ToString(), newest);
    }

    /// <summary>What the account must be able to read, in words for the operator.</summary>
    public static string AttributeIn(Dialect dialect) =>
        dialect.Kind switch
        {
            DirectoryKind.ActiveDirectory => UsnVectorAttribute,
            DirectoryKind.Ds389 => "nsds50ruv",
            _ => "contextCSN",
        };

    /// <summary>
    /// Reads how far an Active Directory controller has counted its own changes. It gives null for other servers.
    /// </summary>
    public static ControllerUsn? ReadUsn(LdapSession session)
    {
        var root = session.Read(Dn.Root, [HighestUsnAttribute, "dsServiceName"]);
        if (
            root?[HighestUsnAttribute] is not [var text]
            || !long.TryParse(text, CultureInfo.InvariantCulture, out var usn)
        )
        {
            return null;
        }

        var serviceDn = root["dsServiceName"].Select(Dn.TryParse).FirstOrDefault();
        var service = serviceDn is null ? null : session.Read(serviceDn, [InvocationIdAttribute]);
        return new ControllerUsn(service?[InvocationIdAttribute].FirstOrDefault(), usn);
    }

    private static List<NewestChange> NewestChanges(LdapSession session, Dn tree) =>
        session.Dialect.Kind switch
        {
            DirectoryKind.ActiveDirectory => FromUsns(session, tree),
            DirectoryKind.Ds389 => FromRuv(session, tree),
            _ => FromContextCsn(session, tree),
        };

    /// <summary>A value is a time, a count, the origin's server id and a count, with a # between them.</summary>
    private static List<NewestChange> FromContextCsn(LdapSession session, Dn tree)
    {
        var changes = new List<NewestChange>();
        foreach (var csn in session.Read(tree, ["contextCSN"])?["contextCSN"] ?? [])
        {
            if (csn.Split('#') is [_, _, var serverId, _])
            {
                changes.Add(new NewestChange(serverId, csn));
            }
        }

        return changes;
    }

    private static List<NewestChange> FromRuv(LdapSession session, Dn tree)
    {
        // Referrals elsewhere in the tree do not matter here.
        var entries = session.Search(tree, RuvEntry, ["nsds50ruv"], onReferral: _ => { }).ToList();
        var changes = new List<NewestChange>();
        foreach (var value in entries.SelectMany(entry => entry["nsds50ruv"]))
        {
            var match = RuvElement().Match(value);
            if (match.Success)
            {
                var seconds = Convert.ToUInt32(match.Groups["seconds"].Value, fromBase: 16);
                var time = DateTime.UnixEpoch.AddSeconds(seconds);
                var timeText = time.ToString(ServerPosition.TimeFormat, CultureInfo.InvariantCulture);
                changes.Add(new NewestChange(match.Groups["replica"].Value, timeText + match.Groups["rest"].Value));
            }
        }

        return changes;
    }

    private static List<NewestChange> FromUsns(LdapSession session, Dn tree)
    {
        var vectors = session.Read(tree, [UsnVectorAttribute])?[UsnVectorAttribute] ?? [];
        var changes = vectors.Select(Convert.FromBase64String).SelectMany(CursorsIn).ToList();

        // The vector is about the other controllers. This one's own count comes last, so that it wins.
        if (ReadUsn(session) is { InvocationId: { } invocationId } own)
        {
            changes.Add(OfUsn(invocationId, own.Highest));
        }

        return changes;
    }

    private static IEnumerable<NewestChange> CursorsIn(byte[] vector)
    {
        if (vector.Length < VectorHeaderLength || BinaryPrimitives.ReadInt32LittleEndian(vector) != VectorVersion)
        {
            yield break;
        }

        for (var start = VectorHeaderLength; start + CursorLength <= vector.Length; start += CursorLength)
        {
            var invocationId = new Guid(vector.AsSpan(start, GuidLength));
            var usn = BinaryPrimitives.ReadInt64LittleEndian(vector.AsSpan(start + GuidLength));
            yield return OfUsn(invocationId.ToString(), usn);
        }
    }

    private static NewestChange OfUsn(string invocationId, long usn) =>
        new(invocationId, $"usn {usn.ToString("D19", CultureInfo.InvariantCulture)}");

    /// <summary>Matches "{replica ID URL} OLDEST NEWEST". A change's number begins with its time, in seconds.</summary>
    [GeneratedRegex(@"^\{replica (?<replica>[0-9]+)[^}]*\} [0-9a-f]{20} (?<seconds>[0-9a-f]{8})(?<rest>[0-9a-f]{12})")]
    private static partial Regex RuvElement();

    private sealed record NewestChange(string Origin, string SortKey);
}
