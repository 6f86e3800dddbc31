using PtsLdap.Protection.Mirroring;

namespace PtsLdap.Protection.Tests;

public sealed class MirrorTests
{
    private static readonly Policy Shadow = new() { IsShadow = true };
    private static readonly Cell Start = Cell.Initial.After("user ana; user bo; group a; group b; add a ana; add a b");

    [Theory]
    [InlineData("user cy; group c; add c cy; add c a; remove a ana")]
    [InlineData("delete ana; user ana; add b ana; delete a")]
    [InlineData("rename ana x; rename bo ana; rename x bo")]
    [InlineData("rename ana cy; user ana; delete bo; rename cy bo")]
    public void The_mirror_becomes_equal_to_its_source_and_then_has_nothing_to_do(string commands)
    {
        var source = Start.After(commands);
        var mirror = MirrorCommand
            .StepsTo(source)
            .Aggregate(Start, (cell, step) => step.Decide(cell, Shadow, Caller.Superuser).Value.After);

        Assert.Equal(source.Entries, mirror.Entries);
        Assert.Equal(source.MaxIds, mirror.MaxIds);
        Assert.All(source.Entries, entry => Assert.Equal(source.MembersOf(entry.Id), mirror.MembersOf(entry.Id)));
        Assert.All(MirrorCommand.StepsTo(source), step =>
            Assert.Empty(step.Decide(mirror, Shadow, Caller.Superuser).Value.Changes)
        );
    }

    [Fact]
    public void Nobody_else_changes_a_shadow_and_nobody_else_mirrors()
    {
        Assert.Contains("shadow", Start.CommandOf("add b bo").Decide(Start, Shadow, Caller.Superuser).Refusal?.Reason);
        Assert.NotNull(MirrorCommand.StepsTo(Cell.Initial)[1].Decide(Start, Shadow, new Caller.Local("ana")).Refusal);
    }
}
