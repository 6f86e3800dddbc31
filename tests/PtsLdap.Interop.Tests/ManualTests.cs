namespace PtsLdap.Interop.Tests;

/// <summary>Runs the manual's own examples.</summary>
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

    [Fact]
    public void The_steps_of_a_migration_take_a_cell_under_bosserver_over_and_back()
    {
        var steps = Manual.Blocks("migration.md", "sh");
        var output = InCell.Run(
            $"""
            bosserver -nofork >/dev/null 2>&1 &
            until bos create afs1 ptserver simple /usr/lib/openafs/ptserver -localauth 2>/dev/null; do ((SECONDS < 60)); sleep 0.2; done
            await-ptserver; replay $TRANSCRIPTS/everyday-groups.txt
            {steps[0]}
            ptsldap serve 2>/dev/null & server=$!
            until ptsldap ready >/dev/null 2>&1; do kill -0 $server; sleep 0.1; done
            {steps[1]}
            {steps[2]}
            kill $server; wait $server; ours
            {steps[3]}
            pts createuser meanwhile -localauth; halt
            {steps[4]}
            await-ptserver; pts examine meanwhile -localauth
            """
        );
        Assert.Matches("(?s)AFS version: PtsLdap.*Name: meanwhile", output);
    }
}
