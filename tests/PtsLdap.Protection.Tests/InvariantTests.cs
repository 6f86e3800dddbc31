namespace PtsLdap.Protection.Tests;

public sealed class InvariantTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 8)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_commands_keep_the_cell_consistent(int seed)
    {
        var (cell, commands, policy) = (
            Cell.Initial,
            new RandomCommands(seed) { Meddles = seed % 2 == 0 },
            new Policy { NestedGroups = seed % 4 != 0 }
        );
        var (used, accepted) = (cell.Entries.Select(entry => entry.Id).ToHashSet(), 0);
        for (var step = 0; step < 1_500; step++)
        {
            var (command, caller) = commands.Next(cell);
            if (command.Decide(cell, policy, caller) is not { Refusal: null, Value: var decision })
            {
                continue;
            }

            Assert.Equal(
                decision.After.Dump(),
                decision.Changes.Aggregate(cell, (sum, change) => sum.Apply(change)).Dump()
            );
            Assert.Equal(
                cell.Dump()[1..],
                decision.Changes.Reverse().Aggregate(decision.After, (sum, change) => sum.Apply(change.Undo())).Dump()[
                    1..
                ]
            );
            Assert.All(decision.Changes.OfType<EntryCreated>(), created =>
                Assert.DoesNotContain(created.Entry.Id, used)
            );
            Assert.All(decision.Changes.OfType<EntryUpdated>(), update =>
                Assert.Equal(update.Before.Creator, update.After.Creator)
            );
            (cell, accepted) = (decision.After, accepted + 1);
            used.UnionWith(cell.Entries.Select(entry => entry.Id));
            AssertConsistent(cell, quotasAddUp: !commands.Meddles);
        }

        Assert.InRange(accepted, 300, 1_400);
    }

    private static void AssertConsistent(Cell cell, bool quotasAddUp)
    {
        foreach (var entry in cell.Entries)
        {
            Assert.Same(entry, cell.Find(entry.Name));
            Assert.All(cell.MembersOf(entry.Id), member =>
                Assert.True(cell.Find(member) is not null && cell.GroupsOf(member).Contains(entry.Id))
            );
            Assert.All(cell.GroupsOf(entry.Id), group =>
                Assert.True(group.IsGroup && cell.MembersOf(group).Contains(entry.Id))
            );
            Assert.Equal(
                cell.Entries.Where(group => group.Id.IsGroup && group.Owner == entry.Id)
                    .Select(group => group.Id)
                    .Order(),
                cell.OwnedBy(entry.Id)
            );
            Assert.True(entry.Owner == EntryId.None || cell.Find(entry.Owner) is not null);
            if (
                quotasAddUp
                && entry is { Id.IsUser: true, Name.IsForeign: false }
                && !cell.GroupsOf(entry.Id).Contains(EntryId.Administrators)
            )
            {
                Assert.Equal(
                    Entry.DefaultGroupQuota,
                    entry.GroupQuota + cell.Entries.Count(group => group.Id.IsGroup && group.Creator == entry.Id)
                );
            }
        }
    }
}
