namespace PtsLdap.Sync.Publishing;

/// <summary>What was found under the published base: all of it, or what stands at some DNs.</summary>
internal sealed class FoundEntries
{
    private const int Batch = 500;

    private readonly Dictionary<EntryKey, List<PublishedEntry>> _ours = [];

    private FoundEntries(DirectoryLayout layout, IEnumerable<LdapEntry> entries, IEnumerable<Dn> known)
    {
        // The same people are named again and again, so each spelling is parsed and kept once.
        var dns = new Dictionary<string, LdapValue>();
        foreach (var dn in known)
        {
            dns[dn.Text] = dn;
        }

        // Each batch but the last is taken in while the next is read. The session stays on this thread.
        var taking = Task.CompletedTask;
        foreach (var batch in entries.Chunk(Batch))
        {
            taking.GetAwaiter().GetResult();
            if (batch.Length < Batch)
            {
                Array.ForEach(batch, Take);
            }
            else
            {
                taking = Task.Run(() => Array.ForEach(batch, Take));
            }
        }

        taking.GetAwaiter().GetResult();

        void Take(LdapEntry entry)
        {
            if (layout.Recognise(entry, DnOf) is { } listing)
            {
                (
                    _ours.TryGetValue(listing.Key, out var same)
                        ? same
                        : _ours[listing.Key] = new List<PublishedEntry>(1)
                ).Add(listing);
            }
            else if (layout.IsInContainer(entry.Dn))
            {
                UnmanagedDns.Add(entry.Dn);
            }
        }

        LdapValue DnOf(string text) =>
            dns.TryGetValue(text, out var dn) ? dn : dns[text] = Dn.TryParse(text) ?? new LdapValue(text);
    }

    /// <summary>Entries that stand among ours, and were not published from here. Elsewhere under the base there may be people, who are none.</summary>
    public HashSet<LdapValue> UnmanagedDns { get; } = [];

    public IEnumerable<PublishedEntry> Entries => _ours.Values.SelectMany(same => same);

    public GroupTotals Total =>
        new(
            Entries.Count(listing => listing.Key.Kind != PublishedKind.StandIn),
            Entries.Sum(listing => listing.Members.Count)
        );

    /// <summary>More than one if someone has copied an entry, marker and all.</summary>
    public IReadOnlyList<PublishedEntry> this[EntryKey slot] => _ours.GetValueOrDefault(slot) ?? [];

    public static FoundEntries ReadAll(LdapSession session, DirectoryLayout layout, PersonDns people, RunRecord run) =>
        new(
            layout,
            session.Exists(layout.Base)
                ? run.TrackProgress("reading groups", session.Search(layout.Base, Filter.Everything, layout.Attributes))
                : [],
            people.ByUser.Values
        );

    public static FoundEntries ReadAt(LdapSession session, DirectoryLayout layout, IEnumerable<Dn?> dns) =>
        new(
            layout,
            dns.OfType<Dn>().Distinct().Select(dn => session.Read(dn, layout.Attributes)).OfType<LdapEntry>(),
            []
        );
}
