namespace PtsLdap.Interop.Tests;

public sealed class MigrationTests
{
    private const string Answers = """
        answers() {
          pts listmax -localauth
          pts listentries -users -groups -localauth | tee entries
          awk 'NR > 1 { print "examine " $2 "\nmembership " $2 " -supergroups\nlistowned " $2 } END { print "listowned 0" }' entries >questions
          pts source questions -localauth 2>&1
        }
        database=/var/lib/openafs/db/prdb.DB0

        """;

    [Theory]
    [InlineData("everyday-groups")]
    [InlineData("administration")]
    [InlineData("privacy-flags")]
    [InlineData("file-server-calls")]
    [InlineData("file-server")]
    public void A_cell_moves_in_from_OpenAFS_and_out_again_and_every_answer_stays(string transcript) =>
        Assert.Contains(
            "Name: system:backup",
            InCell.Run(
                Answers
                    + $$"""
                    stock; replay $TRANSCRIPTS/{{transcript}}.txt; answers >before; halt
                    ptsldap import $database
                    ours; answers >imported
                    rm $database*; ptsldap export --format prdb $database; halt
                    prdb_check -database $database 2>complaints
                    stock; answers >exported
                    diff before imported; diff before exported; sed '/^Warning: .*self owning/d' complaints | diff /dev/null -; cat before
                    """
            )
        );

    [Fact]
    public void Text_goes_both_ways_between_pt_util_and_ptsldap() =>
        Assert.Contains(
            "is left out of",
            InCell.Run(
                Answers
                    + """
                    lists() { pts listentries -users -groups -localauth | awk 'NR > 1 { print "membership " $2 }' | sort >questions; pts source questions -localauth 2>&1 | grep -vxE '  (inner|middle)'; }
                    stock; replay $TRANSCRIPTS/file-server-calls.txt
                    pts setfields outer -access S-m-- -localauth
                    answers | sort >before; lists >before-lists; halt
                    pt_util -user -group -members -prdb $database -datafile dump
                    ptsldap import dump
                    ours; answers | sort >imported; ptsldap export --format pt_util text 2>&1; halt
                    diff before imported
                    rm $database*; pt_util -w -prdb $database -datafile text
                    stock; lists | diff before-lists -; pts examine outer -localauth | grep S-m--
                    """
            )
        );
}
