namespace PtsLdap.Interop.Tests;

/// <summary>Runs the manual's own examples. tests/manual/run-steps runs those that need a package.</summary>
public sealed class ManualTests
{
    [Fact]
    public void The_guide_to_groups_shows_what_really_happens()
    {
        using var folder = new TempFolder();
        folder.Write("guide.txt", string.Concat(Manual.Blocks("groups.md", "console")));
        Assert.Matches(
            "[0-9]{2} passed, 0 failed",
            InCell.Run(
                """
                ours
                pts createuser -name terry pat sam kim admin -localauth
                pts adduser admin system:administrators -localauth
                start-fileserver
                as-user admin fs setacl /afs terry all
                replay guide.txt
                """,
                folder
            )
        );
    }
}
