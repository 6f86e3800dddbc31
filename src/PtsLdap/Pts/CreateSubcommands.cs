using PtsLdap.Web.Api;

namespace PtsLdap.Pts;

/// <summary>The subcommands of pts that create users and groups.</summary>
internal static class CreateSubcommands
{
    private enum EntryKind
    {
        User,
        Group,
    }

    public static bool CreateUser(PtsSession pts, Arguments arguments) => Create(pts, arguments, EntryKind.User);

    public static bool CreateGroup(PtsSession pts, Arguments arguments) => Create(pts, arguments, EntryKind.Group);

    private static bool Create(PtsSession pts, Arguments arguments, EntryKind kind)
    {
        var created = new List<NamedId>();
        var succeeded = CreateEach(pts, arguments, kind, created);
        if (arguments.WantsJson)
        {
            pts.Terminal.WriteJson(created);
        }

        return succeeded;
    }

    /// <summary>Stops at the first bad id, and without -force also at the first refusal.</summary>
    private static bool CreateEach(PtsSession pts, Arguments arguments, EntryKind kind, List<NamedId> created)
    {
        var names = arguments.All("-name");
        var idTexts = arguments.All("-id");
        for (var index = 0; index < names.Count; index++)
        {
            var name = names[index];
            EntryId? id = null;
            if (index < idTexts.Count)
            {
                id = ParseId(pts, kind, idTexts[index]);
                if (id is null)
                {
                    return false;
                }
            }

            var entry =
                kind == EntryKind.Group
                    ? TryCreateGroup(pts, arguments, name, id)
                    : TryCreateUser(pts, arguments, name, id);
            if (entry is not null)
            {
                created.Add(entry);
            }
            else if (!arguments.IsForced)
            {
                return false;
            }

            // With -force, OpenAFS prints this line even for a name that was refused.
            if (!arguments.WantsJson)
            {
                var label = kind == EntryKind.Group ? "group" : "User";
                var shownId = entry?.Id ?? id?.Value ?? 0;
                pts.Print($"{label} {Lookup.NameToShow(name)} has id {shownId}");
            }
        }

        return true;
    }

    /// <summary>Reports the problem and returns null if the text is no id for this kind of entry.</summary>
    private static EntryId? ParseId(PtsSession pts, EntryKind kind, string text)
    {
        var isGroup = kind == EntryKind.Group;
        if (Grammar.TryParseNumber(text) is not { } number)
        {
            var idName = isGroup ? "group id" : "id";
            pts.FailWithCode(RefusalCode.BadArgument, $"because {idName} was: '{text}'");
            return null;
        }

        var id = new EntryId(number);
        var kindName = isGroup ? "group" : "user";
        if (id == EntryId.None)
        {
            pts.Fail($"0 isn't a valid {kindName} id; aborting");
            return null;
        }

        if (id.IsGroup != isGroup)
        {
            var neededSign = isGroup ? "negative" : "positive";
            pts.FailWithCode(RefusalCode.BadArgument, $"because {kindName} id {id} was not {neededSign}");
            return null;
        }

        return id;
    }

    private static NamedId? TryCreateUser(PtsSession pts, Arguments arguments, string name, EntryId? id)
    {
        return pts.TryGet(Send, DescribeFailure);

        NamedId Send()
        {
            var user = new NewUser(Lookup.NameToSend(name), id?.Value);
            return pts.Api.Send<NamedId>(HttpMethod.Post, "users", user);
        }

        string DescribeFailure()
        {
            var withId = id is null ? "" : $" with id {id}";
            return $"; unable to create user {Lookup.NameToShow(name)}{withId} {arguments.IgnoredMark}";
        }
    }

    private static NamedId? TryCreateGroup(PtsSession pts, Arguments arguments, string name, EntryId? id)
    {
        var owner = arguments.Optional("-owner");
        return pts.TryGet(Send, DescribeFailure);

        NamedId Send()
        {
            var sentName = Lookup.NameToSend(name);
            int? ownerId = owner is null ? null : pts.RequireId(owner).Value;
            var body = new NewGroup(sentName, ownerId, id?.Value);
            return pts.Api.Send<NamedId>(HttpMethod.Post, "groups", body);
        }

        // The two forms differ in their spaces, as they do in OpenAFS.
        string DescribeFailure()
        {
            var start = $"; unable to create group {Lookup.NameToShow(name)}";
            if (owner is null && id is null)
            {
                return $"{start} {arguments.IgnoredMark}";
            }

            var ownedBy = owner is null ? "" : $" owned by '{Lookup.NameToShow(owner)}'";
            var ignored = arguments.IsForced ? " (ignored)" : "";
            return $"{start} with id {id ?? EntryId.None}{ownedBy}{ignored}";
        }
    }
}
