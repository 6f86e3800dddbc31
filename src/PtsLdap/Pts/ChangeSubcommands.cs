using PtsLdap.Web.Api;

namespace PtsLdap.Pts;

/// <summary>The subcommands of pts that change or delete entries, or move the id counters.</summary>
internal static class ChangeSubcommands
{
    private const int PrivacyFlagCount = 5;

    public static bool AddUser(PtsSession pts, Arguments arguments)
    {
        if (arguments.Optional("-until") is not { } text)
        {
            return ChangeMembers(
                pts,
                arguments,
                path => pts.Api.Send(HttpMethod.Put, path),
                verb: "add",
                preposition: "to"
            );
        }

        // The server counts a length from its own clock. Only this machine knows the zone of a local time.
        if (TimeText.ParseEnd(text, TimeProvider.System.GetUtcNow(), DateTimeKind.Local).IsRefused(out var refusal))
        {
            return pts.Fail($"pts: -until: {refusal.Reason}");
        }

        var point = TimeText.TryParsePoint(text.Trim(), DateTimeKind.Local);
        var end = new NewEnd(point is null ? text : TimeText.ShowExactly(point.Value.UtcDateTime));
        return ChangeMembers(pts, arguments, SendEnd, verb: "add", preposition: "to");

        void SendEnd(string path) => pts.Api.Send(HttpMethod.Put, $"{path}/until", end);
    }

    public static bool RemoveUser(PtsSession pts, Arguments arguments) =>
        ChangeMembers(
            pts,
            arguments,
            path => pts.Api.Send(HttpMethod.Delete, path),
            verb: "remove",
            preposition: "from"
        );

    public static bool Delete(PtsSession pts, Arguments arguments)
    {
        if (pts.FindEntries(arguments) is not { } entries)
        {
            return false;
        }

        foreach (var entry in entries)
        {
            var deleted = pts.Try(
                () => pts.Api.Send(HttpMethod.Delete, $"entries/{entry.Id}"),
                () => $"deleting {entry.Name} (id: {entry.Id}) {arguments.IgnoredMark}"
            );
            if (!deleted && !arguments.IsForced)
            {
                return false;
            }
        }

        return true;
    }

    public static bool Chown(PtsSession pts, Arguments arguments)
    {
        var name = arguments.Required("-name");
        var owner = arguments.Required("-owner");
        var shownOwner = owner;
        return pts.Try(Send, () => $"; unable to change owner of {Lookup.NameToShow(name)} to {shownOwner}");

        void Send()
        {
            var groupId = pts.RequireId(name);

            // A message shows the owner in lower case only if the call got as far as looking the owner up.
            shownOwner = Lookup.NameToShow(owner);
            var ownerId = owner == "" ? EntryId.None : pts.RequireId(shownOwner);
            var body = new NewOwner(ownerId.Value);
            pts.Api.Send(HttpMethod.Put, $"entries/{groupId}/owner", body);
        }
    }

    public static bool Rename(PtsSession pts, Arguments arguments)
    {
        var oldName = arguments.Required("-oldname");
        var newName = arguments.Required("-newname");
        return pts.Try(Send, () => $"; unable to change name of {Lookup.NameToShow(oldName)} to {newName}");

        void Send()
        {
            var id = pts.RequireId(oldName);
            var body = new NewName(newName);
            pts.Api.Send(HttpMethod.Put, $"entries/{id}/name", body);
        }
    }

    public static bool SetMax(PtsSession pts, Arguments arguments)
    {
        var userId = arguments.Optional("-user");
        var groupId = arguments.Optional("-group");
        if (userId is null && groupId is null)
        {
            return pts.Fail("Must specify at least one of group or user.");
        }

        // The second counter is set even if the first could not be.
        var succeeded = true;
        if (userId is not null)
        {
            succeeded &= SetMaxId(pts, userId, "User", id => new NewMaxIds(User: id));
        }

        if (groupId is not null)
        {
            succeeded &= SetMaxId(pts, groupId, "Group", id => new NewMaxIds(Group: id));
        }

        return succeeded;
    }

    public static bool SetFields(PtsSession pts, Arguments arguments)
    {
        if (pts.FindEntries(arguments) is not { } entries)
        {
            return false;
        }

        if (ParseFields(pts, arguments) is not { } fields)
        {
            return false;
        }

        foreach (var entry in entries)
        {
            var changed = pts.Try(
                () => pts.Api.Send(HttpMethod.Patch, $"entries/{entry.Id}", fields),
                () => $"; unable to set fields for {entry.Name} (id: {entry.Id})"
            );
            if (!changed)
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="send">Calls the API, given the path of one membership.</param>
    private static bool ChangeMembers(
        PtsSession pts,
        Arguments arguments,
        Action<string> send,
        string verb,
        string preposition
    )
    {
        foreach (var user in arguments.All("-user"))
        {
            foreach (var group in arguments.All("-group"))
            {
                var changed = pts.Try(
                    () => send(PathOfMembership(pts, user, group)),
                    () => $"; unable to {verb} user {user} {preposition} group {group} {arguments.IgnoredMark}"
                );
                if (!changed && !arguments.IsForced)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private static string PathOfMembership(PtsSession pts, string user, string group)
    {
        var ids = pts.RequireIds(user, group);
        var userId = ids[0];
        var groupId = ids[1];
        return $"groups/{groupId}/members/{userId}";
    }

    private static bool SetMaxId(PtsSession pts, string text, string kindName, Func<int, NewMaxIds> makeRequest)
    {
        if (Grammar.TryParseNumber(text) is not { } id)
        {
            return pts.FailWithCode(RefusalCode.BadArgument, $"because id was: '{text}'");
        }

        var body = makeRequest(id);
        return pts.Try(
            () => pts.Api.Send(HttpMethod.Patch, "max-ids", body),
            () => $"so couldn't set Max {kindName} Id to {new EntryId(id)}"
        );
    }

    /// <summary>Reports the problem and returns null if -access or -groupquota is not valid.</summary>
    private static NewFields? ParseFields(PtsSession pts, Arguments arguments)
    {
        string? flags = null;
        if (arguments.Optional("-access") is { } access)
        {
            flags = TryParseFlags(access)?.ToString();
            if (flags is null)
            {
                pts.Fail(DescribeBadFlags(access));
                return null;
            }
        }

        int? quota = null;
        if (arguments.Optional("-groupquota") is { } quotaText)
        {
            quota = Grammar.TryParseNumber(quotaText);
            if (quota is null)
            {
                pts.FailWithCode(RefusalCode.BadArgument, $"because ngroups was: '{quotaText}'");
                return null;
            }
        }

        return new NewFields(flags, quota);
    }

    /// <summary>The flags are given as five letters, or as their eight bits in octal.</summary>
    private static PrivacyFlags? TryParseFlags(string access)
    {
        var isNumber = access.Length > 0 && access.All(char.IsAsciiDigit);
        if (isNumber)
        {
            var bits = Grammar.TryParseNumber($"0{access}");
            return bits is null ? null : new PrivacyFlags((byte)bits.Value);
        }

        // X is only printed, for a flag that has both of its bits set. pts does not accept it.
        return access.Contains('X') ? null : PrivacyFlags.TryParse(access);
    }

    private static string DescribeBadFlags(string access)
    {
        var looksLikeFlags = access.Length == PrivacyFlagCount && access.Any("somar-".Contains);
        if (!looksLikeFlags)
        {
            return $"Access bits must be of the form 'somar', not {access}";
        }

        return "Access bits out of order or illegal:\n"
            + $"  must be a combination of letters from 'SOMA ' or 's mar' or hyphen, not {access}";
    }
}
