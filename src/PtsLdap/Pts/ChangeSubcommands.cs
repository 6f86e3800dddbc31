namespace PtsLdap;

/// <summary>The subcommands of pts that change the cell.</summary>
internal static class ChangeSubcommands
{
    public static bool CreateUser(PtsSession pts, Arguments arguments) =>
        Create(
            pts,
            arguments,
            "user",
            (name, id) =>
                pts.Api.Send(
                    HttpMethod.Post,
                    "users",
                    ApiClient.Body(new NewUser(name, id?.Value), ApiJson.Default.NewUser),
                    ApiJson.Default.Party
                ),
            id => $"{(id is null ? "" : $" with id {id}")} {Ignored(arguments)}"
        );

    public static bool CreateGroup(PtsSession pts, Arguments arguments)
    {
        var owner = arguments.One("-owner");
        return Create(pts, arguments, "group", Send, id =>
            owner is null && id is null
                ? $" {Ignored(arguments)}"
                : $" with id {id ?? default}{(owner is null ? "" : $" owned by '{Shown(owner)}'")}{(arguments.Has("-force") ? " (ignored)" : "")}"
        );

        Party Send(string name, EntryId? id) =>
            pts.Api.Send(
                HttpMethod.Post,
                "groups",
                ApiClient.Body(
                    new NewGroup(name, owner is null ? null : pts.Ids(owner)[0].Value, id?.Value),
                    ApiJson.Default.NewGroup
                ),
                ApiJson.Default.Party
            );
    }

    public static bool AddUser(PtsSession pts, Arguments arguments) =>
        ChangeMembers(pts, arguments, HttpMethod.Put, "add", "to");

    public static bool RemoveUser(PtsSession pts, Arguments arguments) =>
        ChangeMembers(pts, arguments, HttpMethod.Delete, "remove", "from");

    public static bool Delete(PtsSession pts, Arguments arguments) =>
        pts.Entries(arguments)
            ?.All(entry =>
                pts.Try(
                    () => pts.Api.Send(HttpMethod.Delete, $"entries/{entry.Id}"),
                    () => $"deleting {entry.Name} (id: {entry.Id}) {Ignored(arguments)}"
                ) || arguments.Has("-force")
            )
        ?? false;

    public static bool Chown(PtsSession pts, Arguments arguments)
    {
        var (name, owner) = (arguments.Required("-name"), arguments.Required("-owner"));
        return pts.Try(
            () =>
            {
                var group = pts.Ids(name)[0];
                pts.Api.Send(
                    HttpMethod.Put,
                    $"entries/{group}/owner",
                    ApiClient.Body(
                        new NewOwner(owner == "" ? 0 : pts.Ids(owner = Shown(owner))[0].Value),
                        ApiJson.Default.NewOwner
                    )
                );
            },
            () => $"; unable to change owner of {Shown(name)} to {owner}"
        );
    }

    public static bool Rename(PtsSession pts, Arguments arguments)
    {
        var (name, to) = (arguments.Required("-oldname"), arguments.Required("-newname"));
        return pts.Try(
            () =>
                pts.Api.Send(
                    HttpMethod.Put,
                    $"entries/{pts.Ids(name)[0]}/name",
                    ApiClient.Body(new NewName(to), ApiJson.Default.NewName)
                ),
            () => $"; unable to change name of {Shown(name)} to {to}"
        );
    }

    public static bool SetMax(PtsSession pts, Arguments arguments)
    {
        if (!arguments.Has("-user") && !arguments.Has("-group"))
        {
            return pts.Fail("Must specify at least one of group or user.");
        }

        return Set("-user", "User", id => new NewMaxIds(User: id))
            & Set("-group", "Group", id => new NewMaxIds(Group: id));

        bool Set(string option, string kind, Func<int, NewMaxIds> body) =>
            arguments.One(option) is not { } text
            || (
                Grammar.Number(text) is { } id
                    ? pts.Try(
                        () =>
                            pts.Api.Send(
                                HttpMethod.Patch,
                                "max-ids",
                                ApiClient.Body(body(id), ApiJson.Default.NewMaxIds)
                            ),
                        () => $"so couldn't set Max {kind} Id to {new EntryId(id)}"
                    )
                    : pts.Complain(RefusalCode.BadArgument, $"because id was: '{text}'")
            );
    }

    public static bool SetFields(PtsSession pts, Arguments arguments)
    {
        var (access, quota) = (arguments.One("-access"), arguments.One("-groupquota"));
        var fields = new NewFields(
            access is null ? null : FlagsOf(access)?.ToString(),
            quota is null ? null : Grammar.Number(quota)
        );
        if (pts.Entries(arguments) is not { } entries)
        {
            return false;
        }

        if (access is not null && fields.Flags is null)
        {
            return pts.Fail(
                access.Length != 5 || !access.Any("somar-".Contains)
                    ? $"Access bits must be of the form 'somar', not {access}"
                    : $"Access bits out of order or illegal:\n  must be a combination of letters from 'SOMA ' or 's mar' or hyphen, not {access}"
            );
        }

        if (quota is not null && fields.GroupQuota is null)
        {
            return pts.Complain(RefusalCode.BadArgument, $"because ngroups was: '{quota}'");
        }

        return entries.All(entry =>
            pts.Try(
                () =>
                    pts.Api.Send(
                        HttpMethod.Patch,
                        $"entries/{entry.Id}",
                        ApiClient.Body(fields, ApiJson.Default.NewFields)
                    ),
                () => $"; unable to set fields for {entry.Name} (id: {entry.Id})"
            )
        );
    }

    /// <summary>Five letters, or the eight bits in octal.</summary>
    private static PrivacyFlags? FlagsOf(string access) =>
        access.Length > 0 && access.All(char.IsAsciiDigit)
            ? Grammar.Number($"0{access}") is { } bits
                ? new PrivacyFlags((byte)bits)
                : null
            : access.Contains('X')
                ? null
                : PrivacyFlags.TryParse(access);

    private static string Ignored(Arguments arguments) => arguments.Has("-force") ? "(ignored)" : "";

    /// <summary>pts lowers a name before it sends it, and so shows it lowered unless it was too long to send.</summary>
    private static string Shown(string name) => EntryName.TryParse(name) is null ? name : EntryName.Lower(name);

    private static bool Create(
        PtsSession pts,
        Arguments arguments,
        string kind,
        Func<string, EntryId?, Party> send,
        Func<EntryId?, string> details
    )
    {
        var (isGroup, made, ok) = (kind == "group", new List<Party>(), true);
        foreach (var (index, name) in arguments.All("-name").Index())
        {
            var text = arguments.All("-id").ElementAtOrDefault(index);
            var id = text is not null && Grammar.Number(text) is { } number ? new EntryId(number) : (EntryId?)null;
            ok =
                text is null
                || (
                    id is not { } given
                        ? pts.Complain(RefusalCode.BadArgument, $"because {(isGroup ? "group " : "")}id was: '{text}'")
                    : given == EntryId.None ? pts.Fail($"0 isn't a valid {kind} id; aborting")
                    : given.IsGroup == isGroup
                        || pts.Complain(
                            RefusalCode.BadArgument,
                            $"because {kind} id {given} was not {(isGroup ? "negative" : "positive")}"
                        )
                );

            Party? entry = null;
            ok =
                ok
                && (
                    pts.Try(
                        () => made.Add(entry = send(Lookup.Checked(name), id)),
                        () => $"; unable to create {kind} {Shown(name)}{details(id)}"
                    ) || arguments.Has("-force")
                );
            if (!ok)
            {
                break;
            }

            // With -force, OpenAFS prints this line even for a name that was refused.
            if (!arguments.Has("-json"))
            {
                pts.Print($"{(isGroup ? "group" : "User")} {Shown(name)} has id {entry?.Id ?? id?.Value ?? 0}");
            }
        }

        if (arguments.Has("-json"))
        {
            pts.Terminal.WriteJson(made, OutputJson.Default.ListParty);
        }

        return ok;
    }

    private static bool ChangeMembers(
        PtsSession pts,
        Arguments arguments,
        HttpMethod method,
        string verb,
        string preposition
    ) =>
        arguments
            .All("-user")
            .All(user =>
                arguments
                    .All("-group")
                    .All(group =>
                        pts.Try(
                            () =>
                            {
                                var ids = pts.Ids(user, group);
                                pts.Api.Send(method, $"groups/{ids[1]}/members/{ids[0]}");
                            },
                            () => $"; unable to {verb} user {user} {preposition} group {group} {Ignored(arguments)}"
                        ) || arguments.Has("-force")
                    )
            );
}
