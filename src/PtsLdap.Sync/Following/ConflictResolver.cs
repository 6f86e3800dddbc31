namespace PtsLdap.Sync.Following;

/// <summary>Turns an administrator's verdict on some AFS entries into one command.</summary>
/// <param name="readDirectory">Is called at most once, and only if the verdict needs the directory.</param>
internal sealed class ConflictResolver(Cell cell, Func<ILookup<EntryName, MirroredEntry>> readDirectory)
{
    private readonly Lazy<ILookup<EntryName, MirroredEntry>> _wantingName = new(readDirectory);

    /// <summary>Reads the enabled directory entries, by the AFS name that each should have.</summary>
    public static ILookup<EntryName, MirroredEntry> ReadWantedNames(
        DirectorySettings settings,
        FollowSettings follow,
        TimeProvider time,
        CancellationToken cancellation
    )
    {
        using var session = new SessionFactory(settings).Open(cancellation);
        var mirror = new MirrorReader(settings, follow, time).ReadAll(session, new RunRecord(full: true));
        return mirror
            .Entries.Values.Where(source => !source.IsDisabled)
            .Select(source => new WantedEntry(source, AfsNames.Of(source, current: null, follow)))
            .Where(wanted => wanted.HasUsableName)
            .ToLookup(wanted => wanted.Name.Value, wanted => wanted.Source);
    }

    /// <summary>The command settles all the entries or none.</summary>
    public Answer<Command> CommandFor(Verdict verdict, IReadOnlyList<EntryId> ids)
    {
        var commands = new List<Command>();
        foreach (var id in ids)
        {
            var command = cell.Find(id) is { } entry ? CommandFor(verdict, entry) : Refusal.NoEntry(id);
            if (command.IsRefused(out var refusal))
            {
                return refusal;
            }

            commands.Add(command.Value);
        }

        return new Together(commands);
    }

    private static Answer<Command> Unlink(Entry entry)
    {
        if (entry.Link is { Contested: true })
        {
            return Refuse(
                $"Another person has the name {entry.Name}, and would adopt it. Resolve it as same or new first."
            );
        }

        return new SetLink(entry.Id, Link: null);
    }

    /// <summary>Renames an entry, so that the next run can give its name to the directory's entry.</summary>
    private static Together FreeName(Entry entry)
    {
        // A group's prefix must name its owner, so this name has none.
        var formerName = EntryName.Parse($"former-{entry.Kind().Word()}-{Math.Abs(entry.Id.Value)}");
        var uncontestedLink = entry.Link is null ? null : entry.Link with { Contested = false };

        // A followed group cannot be renamed, so the link is lifted meanwhile.
        return new Together([
            new SetLink(entry.Id, Link: null),
            new ChangeEntry(entry.Id, formerName),
            new SetLink(entry.Id, uncontestedLink),
        ]);
    }

    private static Refusal Refuse(string reason) => new(RefusalCode.BadArgument, reason);

    private Answer<Command> CommandFor(Verdict verdict, Entry entry)
    {
        if (verdict == Verdict.Unlink)
        {
            return Unlink(entry);
        }

        if (OtherEntryWantingNameOf(entry) is not { } source)
        {
            return Refuse(
                "There is nothing to resolve: "
                    + $"it takes exactly one other entry in the directory that wants the name {entry.Name}."
            );
        }

        return verdict == Verdict.Same ? LinkTo(source, entry) : FreeName(entry);
    }

    private MirroredEntry? OtherEntryWantingNameOf(Entry entry)
    {
        if (_wantingName.Value[entry.Name].ToList() is not [var source])
        {
            return null;
        }

        return source.Kind == entry.Kind() && source.Uuid != entry.Link?.Uuid ? source : null;
    }

    private Answer<Command> LinkTo(MirroredEntry source, Entry entry)
    {
        if (cell.Entries.FirstOrDefault(other => other.Link?.Uuid == source.Uuid) is { } linked)
        {
            return Refuse($"{source.Dn} is linked to {linked.Name} already.");
        }

        return new SetLink(entry.Id, new DirectoryLink(source.Uuid, source.Dn.Text));
    }
}
