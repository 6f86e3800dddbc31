using PtsLdap.Features.Acls.Importing;
using PtsLdap.Features.History;
using PtsLdap.Features.Reviews;
using PtsLdap.Simulation.Tests.World;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Simulation.Tests.Steps;

/// <summary>What users and administrators do with <c>pts</c>, on any node that runs. A step that does not apply does nothing.</summary>
internal sealed class CellSteps(Site site)
{
    private int _names;

    public static TimeSpan LongestEnd { get; } = TimeSpan.FromSeconds(15);

    private bool UsesAclsAndReviews => site.Seed % 4 == 0;

    public void CreateUser() =>
        OnAnyNode(
            (node, _) =>
            {
                var name = EntryName.Parse($"u{++_names}");
                Create(node, name, new CreateUser(name), Cells.Root);
            }
        );

    public void CreateGroup() =>
        OnAnyNode(
            (node, cell) =>
            {
                if (UsesAclsAndReviews && node.IsConnected && !node.Store.IsAway)
                {
                    ImportAcls(node, cell);
                }

                if (site.Pick(OwnUsers(cell)) is { } owner)
                {
                    var name = EntryName.Parse($"{owner.Name}:g{++_names}");
                    Create(node, name, new CreateGroup(name, owner.Id), As(owner));
                }
            }
        );

    public void AddMember() => AddMember(endsAfter: null);

    public void AddMemberWithEnd() => AddMember(TimeSpan.FromSeconds(site.Next(LongestEnd.Seconds) + 1));

    public void RemoveMember() =>
        OnAnyNode(
            (node, cell) =>
            {
                if (site.Pick(OwnGroups(cell).Where(group => cell.MembersOf(group.Id).Count > 0)) is not { } group)
                {
                    return;
                }

                var member = site.Pick(cell.MembersOf(group.Id).Select(cell.Find).OfType<Entry>())!;
                var owner = As(cell.Find(group.Owner));
                var refusal = UsesAclsAndReviews
                    ? RemoveInReview(node, cell, group, member, owner)
                    : Execute(
                        node,
                        $"remove {member.Name} from {group.Name}",
                        new RemoveMember(group.Id, member.Id),
                        owner
                    ).Refusal;
                Record(refusal, new Membership(group.Id, member.Id), isMember: false, until: null);
            }
        );

    public void DeleteGroup() =>
        OnAnyNode(
            (node, cell) =>
            {
                if (
                    site.Pick(OwnGroups(cell)) is { } group
                    && Execute(node, $"delete {group.Name}", new DeleteEntry(group.Id), Cells.Root).Refusal is null
                )
                {
                    site.Model.Delete(group.Id);
                }
            }
        );

    public void RestoreGroup()
    {
        if (site.Model.Deleted.Count == 0 || site.Pick(site.Connected) is not { } node)
        {
            return;
        }

        var group = site.Model.Deleted.Order().ElementAt(site.Next(site.Model.Deleted.Count));
        site.TryAsOperator(async () =>
        {
            var answer = await node.Part<Past>()
                .RestoreAsync(new NamedId(group.Value, Name: null), name: null, Cells.Root);
            site.Note($"{node.Name}: restore {site.Model.NameOf(group)}: {answer.Refusal?.Reason ?? "done"}");
            if (answer.Refusal?.Code is null or RefusalCode.DatabaseFailed)
            {
                site.Model.Restore(group);
            }
        });
    }

    private IEnumerable<Entry> Made(Cell cell) =>
        cell
            .Entries.Where(entry => Cell.Initial.Find(entry.Id) is null && !site.Model.Unseen.Contains(entry.Id))
            .OrderBy(entry => entry.Name.ToString(), StringComparer.Ordinal);

    private IEnumerable<Entry> OwnUsers(Cell cell) =>
        Made(cell).Where(entry => entry is { Id.IsUser: true, Link: null });

    private IEnumerable<Entry> OwnGroups(Cell cell) =>
        Made(cell).Where(entry => entry is { Id.IsGroup: true, Link: null });

    private static Origin As(Entry? user) =>
        user is null ? Cells.Root : new Origin(new Caller.Local($"{user.Name}"), ChangeSource.Rx);

    private void AddMember(TimeSpan? endsAfter) =>
        OnAnyNode(
            (node, cell) =>
            {
                if (
                    site.Pick(OwnGroups(cell)) is not { } group
                    || site.Pick(Made(cell).Where(entry => entry != group)) is not { } member
                )
                {
                    return;
                }

                var until = endsAfter is { } length
                    ? TimeText.ParseEnd($"{length.Seconds}s", node.Clock.GetUtcNow(), DateTimeKind.Utc).Value
                    : null;
                var command = new AddMember(group.Id, member.Id) { Until = until };
                var words =
                    $"add {member.Name} to {group.Name}{(endsAfter is null ? "" : $" for {endsAfter.Value.Seconds} s")}";
                Record(
                    Execute(node, words, command, As(cell.Find(group.Owner))).Refusal,
                    new Membership(group.Id, member.Id),
                    isMember: true,
                    until
                );
            }
        );

    private void Create(SimulatedNode node, EntryName name, Command command, Origin origin)
    {
        if (Execute(node, $"create {name}", command, origin) is { Refusal: null, Value.Subject: { } entry })
        {
            Assert.Equal(Model.HolderOf(entry), site.Model.FirstHolderOf(entry));
        }
    }

    private Refusal? RemoveInReview(SimulatedNode node, Cell cell, Entry group, Entry member, Origin owner)
    {
        var shown = new CellView(cell, node.Store.Policy, Caller.Superuser).MembersVersion(group.Id).Value;
        var answer = site.Time.Run(() =>
            node.Part<GroupReviews>().ConfirmAsync(group.Id, new ReviewVerdict(shown, [member.Id.Value]), owner)
        );
        site.Note($"{node.Name}: review {group.Name} without {member.Name}: {answer.Refusal?.Reason ?? "done"}");
        return answer.Refusal;
    }

    /// <summary>The scan has the id that the next group would get.</summary>
    private void ImportAcls(SimulatedNode node, Cell cell) =>
        site.TryAsOperator(async () =>
        {
            var id = new EntryId(cell.MaxIds.Group - 1);
            using var scan = new MemoryStream(System.Text.Encoding.ASCII.GetBytes($"7 {id} +rl /\n"));
            var answer = await node.Part<AclImporter>()
                .ImportAsync(scan, scanned: null, Cells.Root, CancellationToken.None);
            site.Note($"{node.Name}: import an ACL with {id}: {answer.Refusal?.Reason ?? "done"}");
            if (answer is { Refusal: null, Value.RetiredIds: 1 })
            {
                site.Model.Reserve(id);
            }
        });

    private void Record(Refusal? refusal, Membership membership, bool isMember, DateTime? until)
    {
        if (refusal is null)
        {
            site.Model.Promise(membership, isMember, until);
        }
        else if (refusal.Code == RefusalCode.DatabaseFailed)
        {
            site.Model.Promise(membership, isMember: null);
        }
    }

    private Answer<Decision> Execute(SimulatedNode node, string words, Command command, Origin origin)
    {
        var answer = site.Time.Run(() => node.Part<StoreWriter>().ExecuteAsync(command, origin));
        site.Note($"{node.Name}: {words}: {answer.Refusal?.Reason ?? "done"}");
        return answer;
    }

    private void OnAnyNode(Action<SimulatedNode, Cell> step)
    {
        if (site.Pick(site.Running) is { } node)
        {
            step(node, node.Store.CellNow);
        }
    }
}
