namespace PtsLdap.Sync.Following;

internal static class Settlement
{
    /// <param name="claimants">Reads the directory, if that is needed.</param>
    public static Answer<Command> CommandFor(
        Verdict verdict,
        Entry entry,
        Cell cell,
        Lazy<ILookup<EntryName, Source>> claimants
    )
    {
        if (verdict == Verdict.Unlink)
        {
            return entry.Link is { Contested: true }
                ? Refuse(
                    $"Another person has the name {entry.Name}, and would adopt it. Resolve it as same or new first."
                )
                : new SetLink(entry.Id, null);
        }

        if (
            claimants.Value[entry.Name].ToList() is not [var source]
            || source.IsGroup != entry.Id.IsGroup
            || source.Uuid == entry.Link?.Uuid
        )
        {
            return Refuse(
                $"There is nothing to resolve: it takes exactly one other entry in the directory that wants the name {entry.Name}."
            );
        }

        if (verdict == Verdict.Same)
        {
            return cell.Entries.FirstOrDefault(other => other.Link?.Uuid == source.Uuid) is { } taken
                ? Refuse($"{source.Dn} is linked to {taken.Name} already.")
                : new SetLink(entry.Id, new DirectoryLink(source.Uuid, source.Dn.Text));
        }

        // A followed group cannot be renamed, so the link is lifted meanwhile. A group's prefix must name its owner, which none need.
        var former = EntryName.Parse($"former-{KindOf(entry)}-{Math.Abs(entry.Id.Value)}");
        return new Together([
            new SetLink(entry.Id, null),
            new ChangeEntry(entry.Id, former),
            new SetLink(entry.Id, entry.Link is { } link ? link with { Contested = false } : null),
        ]);
    }

    private static string KindOf(Entry entry) => entry.Id.IsGroup ? "group" : "user";

    private static Refusal Refuse(string why) => new(RefusalCode.BadArgument, why);
}
