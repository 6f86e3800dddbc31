namespace PtsLdap;

/// <summary>The subcommands of pts, and their switches.</summary>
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

    private static readonly Switch[] Common =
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

    public static IReadOnlyList<Subcommand> All { get; } =
    [
        Command("adduser", [], "put members into groups", ChangeSubcommands.AddUser, Members),
        new(
            "apropos",
            [],
            "find subcommands by a word",
            [new("-topic", Arity.One, "word", "what to look for", Required: true), Help],
            HelpSubcommands.Apropos
        ),
        Command(
            "chown",
            [],
            "hand a group to another owner",
            ChangeSubcommands.Chown,
            new("-name", Arity.One, "name", "the group", Required: true),
            new("-owner", Arity.One, "name", "a user, or a group that has a member", Required: true)
        ),
        Command(
            "creategroup",
            ["cg"],
            "create groups",
            ChangeSubcommands.CreateGroup,
            new("-name", Arity.Many, "owner:name", "the new groups", Required: true),
            new("-owner", Arity.One, "name", "who owns them; you if left out"),
            new("-id", Arity.Many, "id", "a negative id for each; for administrators"),
            Json
        ),
        Command(
            "createuser",
            ["cu"],
            "create users or machines",
            ChangeSubcommands.CreateUser,
            new("-name", Arity.Many, "name", "the new users, or IP addresses", Required: true),
            new("-id", Arity.Many, "id", "a positive id for each"),
            Json
        ),
        Command("delete", [], "delete users or groups", ChangeSubcommands.Delete, Entries),
        Command(
            "examine",
            ["check"],
            "show an entry's id, owner, creator, flags and quota",
            ReadSubcommands.Examine,
            Entries,
            Json
        ),
        new(
            "help",
            ["-help", "--help"],
            "explain subcommands",
            [new("-topic", Arity.Many, "subcommand", "which ones; a list of all if left out"), Help],
            HelpSubcommands.Help
        ),
        Command("interactive", ["in"], "read subcommands from standard input", (pts, _) => pts.ReadInput()),
        Command(
            "listentries",
            [],
            "list all users or groups; for administrators",
            ReadSubcommands.ListEntries,
            Flag("-users", "list users (the default)"),
            Flag("-groups", "list groups"),
            Json
        ),
        Command("listmax", [], "show the counters from which ids are allocated", ReadSubcommands.ListMax, Json),
        Command(
            "listowned",
            [],
            "list the groups that an entry owns; 0 lists the orphans",
            ReadSubcommands.ListOwned,
            Entries,
            Json
        ),
        Command(
            "membership",
            ["groups"],
            "list a group's members, or a user's groups",
            ReadSubcommands.Membership,
            Entries,
            Flag("-supergroups", "also list the groups that hold a group"),
            Flag("-expandgroups", "follow groups inside groups"),
            new(
                "-at",
                Arity.One,
                "time",
                "as it was then, such as 2030-01-31T14:00 or 2d; for administrators",
                WholeOnly: true
            ),
            Json
        ),
        Command("quit", [], "stop reading subcommands", (pts, _) => pts.Quit()),
        Command("removeuser", [], "take members out of groups", ChangeSubcommands.RemoveUser, Members),
        Command(
            "rename",
            ["chname"],
            "give a user or a group another name",
            ChangeSubcommands.Rename,
            new("-oldname", Arity.One, "name", "its name now", Required: true),
            new("-newname", Arity.One, "name", "its new name, with the owner's prefix for a group", Required: true)
        ),
        Command(
            "setfields",
            [],
            "set privacy flags or the group quota",
            ChangeSubcommands.SetFields,
            Entries,
            new("-access", Arity.One, "flags", "five flags such as S-M--; write -access=-OM-- if the first is a dash"),
            new("-groupquota", Arity.One, "number", "how many more groups may be created; for administrators")
        ),
        Command(
            "setmax",
            [],
            "move the counters from which ids are allocated",
            ChangeSubcommands.SetMax,
            new("-group", Arity.One, "id", "new groups get ids below this"),
            new("-user", Arity.One, "id", "new users get ids above this")
        ),
        Command(
            "sleep",
            [],
            "wait, between subcommands of a file",
            PtsSession.Sleep,
            new Switch("-delay", Arity.One, "seconds", "how long", Required: true)
        ),
        Command(
            "source",
            [],
            "read subcommands from a file",
            (pts, arguments) => pts.ReadFile(arguments.Required("-file")),
            new Switch("-file", Arity.One, "file", "one subcommand a line", Required: true)
        ),
        new("version", ["-version", "--version"], "show the version", [Help], HelpSubcommands.Version),
    ];

    private static Switch Flag(string name, string help) => new(name, Arity.None, "", help);

    private static Subcommand Command(
        string name,
        string[] aliases,
        string summary,
        Func<PtsSession, Arguments, bool> run,
        params Switch[] own
    ) => new(name, aliases, summary, [.. own, .. Common], run);
}
