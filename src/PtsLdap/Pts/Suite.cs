namespace PtsLdap.Pts;

/// <summary>The subcommands of pts and their switches. AFS calls such a set a command suite.</summary>
internal static class Suite
{
    private static readonly Switch Help = Flag("-help", "show how the subcommand is written");
    private static readonly Switch Json = Flag("-json", "print the answer as JSON");
    private static readonly Switch Entries = new(
        "-nameorid",
        Arity.Many,
        "name or id",
        "the users or groups",
        Required: true
    );

    private static readonly Switch[] CommonSwitches =
    [
        new("-cell", Arity.One, "cell", "fail unless the server is this cell's"),
        Flag("-noauth", "act as anonymous"),
        Flag("-force", "go on with the rest after a refusal"),
        Flag("-localauth", "act with the operator's token from the server's data folder"),
        Flag("-auth", "act with your own token (the default)"),
        Flag("-encrypt", "accepted for old scripts; an https URL encrypts"),
        new("-config", Arity.One, "folder", "accepted for old scripts; PTSLDAP_URL names the server"),
        Help,
    ];

    private static readonly Switch[] Members =
    [
        new("-user", Arity.Many, "name", "the users, machines or groups", Required: true),
        new("-group", Arity.Many, "name", "the groups", Required: true),
    ];

    private static readonly Switch Until = new(
        "-until",
        Arity.One,
        "time",
        "when the membership ends, such as 2030-01-31, 90d or never",
        NeedsFullName: true
    );

    public static IReadOnlyList<Subcommand> All { get; } =
    [
        WithCommonSwitches("adduser", [], "put members into groups", ChangeSubcommands.AddUser, [.. Members, Until]),
        new Subcommand(
            "apropos",
            [],
            "find subcommands by a word",
            [new("-topic", Arity.One, "word", "what to look for", Required: true), Help],
            HelpSubcommands.Apropos
        ),
        WithCommonSwitches(
            "chown",
            [],
            "hand a group to another owner",
            ChangeSubcommands.Chown,
            new("-name", Arity.One, "name", "the group", Required: true),
            new("-owner", Arity.One, "name", "a user, or a group that has a member", Required: true)
        ),
        WithCommonSwitches(
            "creategroup",
            ["cg"],
            "create groups",
            CreateSubcommands.CreateGroup,
            new("-name", Arity.Many, "owner:name", "the new groups", Required: true),
            new("-owner", Arity.One, "name", "who owns them; you if left out"),
            new("-id", Arity.Many, "id", "a negative id for each; for administrators"),
            Json
        ),
        WithCommonSwitches(
            "createuser",
            ["cu"],
            "create users or machines",
            CreateSubcommands.CreateUser,
            new("-name", Arity.Many, "name", "the new users, or IP addresses", Required: true),
            new("-id", Arity.Many, "id", "a positive id for each"),
            Json
        ),
        WithCommonSwitches("delete", [], "delete users or groups", ChangeSubcommands.Delete, Entries),
        WithCommonSwitches(
            "examine",
            ["check"],
            "show an entry's id, owner, creator, flags and quota",
            ReadSubcommands.Examine,
            Entries,
            Json
        ),
        new Subcommand(
            "help",
            ["-help", "--help"],
            "explain subcommands",
            [new("-topic", Arity.Many, "subcommand", "which ones; a list of all if left out"), Help],
            HelpSubcommands.Help
        ),
        WithCommonSwitches(
            "interactive",
            ["in"],
            "read subcommands from standard input",
            ScriptSubcommands.Interactive
        ),
        WithCommonSwitches(
            "listentries",
            [],
            "list all users or groups; for administrators",
            ReadSubcommands.ListEntries,
            Flag("-users", "list users (the default)"),
            Flag("-groups", "list groups"),
            Json
        ),
        WithCommonSwitches(
            "listmax",
            [],
            "show the counters from which ids are allocated",
            ReadSubcommands.ListMax,
            Json
        ),
        WithCommonSwitches(
            "listowned",
            [],
            "list the groups that an entry owns; 0 lists the orphans",
            MembershipSubcommands.ListOwned,
            Entries,
            Json
        ),
        WithCommonSwitches(
            "membership",
            ["groups"],
            "list a group's members, or a user's groups",
            MembershipSubcommands.Membership,
            Entries,
            Flag("-supergroups", "also list the groups that hold a group"),
            Flag("-expandgroups", "follow groups inside groups"),
            new(
                "-at",
                Arity.One,
                "time",
                "as it was then, such as 2030-01-31T14:00 or 2d; for administrators",
                NeedsFullName: true
            ),
            Json
        ),
        WithCommonSwitches("quit", [], "stop reading subcommands", ScriptSubcommands.Quit),
        WithCommonSwitches("removeuser", [], "take members out of groups", ChangeSubcommands.RemoveUser, Members),
        WithCommonSwitches(
            "rename",
            ["chname"],
            "give a user or a group another name",
            ChangeSubcommands.Rename,
            new("-oldname", Arity.One, "name", "its name now", Required: true),
            new("-newname", Arity.One, "name", "its new name, with the owner's prefix for a group", Required: true)
        ),
        WithCommonSwitches(
            "setfields",
            [],
            "set privacy flags or the group quota",
            ChangeSubcommands.SetFields,
            Entries,
            new("-access", Arity.One, "flags", "five flags such as S-M--; write -access=-OM-- if the first is a dash"),
            new("-groupquota", Arity.One, "number", "how many more groups may be created; for administrators")
        ),
        WithCommonSwitches(
            "setmax",
            [],
            "move the counters from which ids are allocated",
            ChangeSubcommands.SetMax,
            new("-group", Arity.One, "id", "new groups get ids below this"),
            new("-user", Arity.One, "id", "new users get ids above this")
        ),
        WithCommonSwitches(
            "sleep",
            [],
            "wait, between subcommands of a file",
            ScriptSubcommands.Sleep,
            new Switch("-delay", Arity.One, "seconds", "how long", Required: true)
        ),
        WithCommonSwitches(
            "source",
            [],
            "read subcommands from a file",
            ScriptSubcommands.Source,
            new Switch("-file", Arity.One, "file", "one subcommand a line", Required: true)
        ),
        new Subcommand("version", ["-version", "--version"], "show the version", [Help], HelpSubcommands.Version),
    ];

    /// <summary>The subcommand with this name or alias, or else all that the word abbreviates.</summary>
    public static List<Subcommand> Find(string word)
    {
        var exactMatches = All.Where(command => command.Name == word || command.Aliases.Contains(word)).ToList();
        if (exactMatches.Count == 1)
        {
            return exactMatches;
        }

        return All.Where(command => IsAbbreviatedBy(command, word)).ToList();
    }

    private static bool IsAbbreviatedBy(Subcommand command, string word)
    {
        var names = command.Aliases.Append(command.Name);
        return names.Any(name => name.StartsWith(word, StringComparison.Ordinal));
    }

    private static Switch Flag(string name, string help) => new(name, Arity.None, ValueName: "", help);

    private static Subcommand WithCommonSwitches(
        string name,
        string[] aliases,
        string summary,
        Func<PtsSession, Arguments, bool> run,
        params Switch[] ownSwitches
    ) => new(name, aliases, summary, [.. ownSwitches, .. CommonSwitches], run);
}
