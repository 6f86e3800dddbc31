using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Simulation.Tests.Steps;

/// <summary>An ordinary user who keeps the file server's queue full. It needs a site without faults.</summary>
internal sealed class CrowdSteps(Site site, CellSteps cell, Invariants invariants)
{
    private const int CrowdSize = 200;
    private const int Rounds = 4;

    private static readonly TimeSpan Bound = TimeSpan.FromSeconds(1);
    private static readonly Origin Mallory = new(new Caller.Local("mallory"), ChangeSource.Rx);

    /// <summary>The crowd has no connections, and is deleted afterwards, so the model never hears of it.</summary>
    public void ChangeBesideFlood()
    {
        var owner = Create(new CreateUser(EntryName.Parse("mallory")));
        var inner = Create(new CreateGroup(EntryName.Parse("mallory:inner"), owner));
        var outer = Create(new CreateGroup(EntryName.Parse("mallory:outer"), owner));
        var crowd = Enumerable.Range(1, CrowdSize).Select(number => new EntryId(owner.Value + number)).ToList();
        Execute(new Together([.. crowd.Select(id => new CreateUser(EntryName.Parse($"crowd{id}"), id))]), Cells.Root);
        Execute(new SetMembers(inner, IdSet.Of(crowd)), Cells.Root);
        site.Model.Unseen.UnionWith([owner, inner, outer, .. crowd]);

        for (var round = 0; round < Rounds; round++)
        {
            site.Note($"mallory changes the groups of {CrowdSize} users");
            Execute(round % 2 == 0 ? new AddMember(outer, inner) : new RemoveMember(outer, inner), Mallory);
            cell.AddMember();
            cell.RemoveMember();
            Assert.True(invariants.IsFlushedWithin(Bound), "A change of one user has waited behind mallory's.");
        }

        Execute(new Together([.. site.Model.Unseen.Order().Select(id => new DeleteEntry(id))]), Cells.Root);
    }

    private EntryId Create(Command command) => Execute(command, Cells.Root).Subject!.Id;

    private Decision Execute(Command command, Origin origin) =>
        site.Time.Run(() => site.Nodes[0].Part<StoreWriter>().ExecuteAsync(command, origin)).Value;
}
