namespace PtsLdap.Interop.Tests;

/// <summary>The store against a real ptserver.</summary>
public sealed class CompareTests
{
    private const string Comparing =
        ShadowTests.Shadowing
        + """
            compare() { ptsldap compare --afs-config /etc/openafs/server "$@"; }
            nest() {
              pts createuser -name ana 10.1.2.0 -localauth; pts creategroup -name a b c d -localauth
              pts adduser -user ana 10.1.2.0 -group a -localauth; pts adduser a b -localauth; pts adduser b c -localauth; pts adduser c d -localauth
            }

            """;

    [Theory]
    [InlineData("everyday-groups")]
    [InlineData("administration")]
    [InlineData("privacy-flags")]
    public void The_import_of_a_recorded_cell_gives_the_same_answers(string transcript) =>
        Assert.Contains(
            "Answers that differ: 0. Options that differ: 0.",
            InCell.Run(
                $"{Comparing}stock; replay $TRANSCRIPTS/{transcript}.txt >/dev/null; ptsldap import $prdb; compare | tee /dev/stderr"
            )
        );

    [Fact]
    public void A_change_that_the_store_lacks_is_listed_for_each_caller_and_call()
    {
        var said = InCell.Run(
            Comparing
                + """
                stock; nest; ptsldap import $prdb; compare --server afs1
                pts removeuser -user ana 10.1.2.0 -group a -localauth; pts setfields b -access S---- -localauth; pts createuser late -localauth
                refused compare
                """
        );
        Assert.Matches(
            "GetCPS of ana .* as system:administrators: only ptserver gives nothing; only the store gives .*id -206",
            said
        );
        Assert.Contains("GetHostCPS of 10.1.2.0", said);
        Assert.Matches("ListElements of b .* as ana: only ptserver gives the refusal PermissionDenied", said);
        Assert.Contains("NameToID of late", said);
    }

    [Theory]
    [InlineData("-groupdepth 1", "Cell.GroupDepth", "1")]
    [InlineData("-restrict_anonymous", "Cell.RestrictAnonymous", "true")]
    [InlineData("-default_access S---- S----", "Cell.DefaultGroupAccess", "S----")]
    public void An_option_of_ptserver_is_named_from_its_answers_alone(string option, string setting, string value) =>
        Assert.Contains(
            $"set {setting} to {value}.",
            InCell.Run(
                $"""
                {Comparing}stock; nest; halt; stock-ptserver {option} & eventually pts listmax -localauth
                ptsldap import $prdb; refused compare
                PTSLDAP_{setting.Replace(".", "__", StringComparison.Ordinal)}={value} compare >&2
                """
            )
        );

    [Fact]
    public void An_option_that_no_answer_shows_is_named_from_BosConfig() =>
        Assert.Contains(
            "to match ptserver's -restricted, set Cell.Restricted to true.",
            InCell.Run(
                Comparing
                    + """
                    printf 'bnode simple ptserver 1\nparm /usr/lib/openafs/ptserver -restricted -p 16\nend\n' >/etc/openafs/BosConfig
                    stock; nest; ptsldap import $prdb; refused compare; PTSLDAP_Cell__Restricted=true compare
                    """
            )
        );

    [Fact]
    public void Without_a_BosConfig_it_says_which_options_it_could_not_check() =>
        Assert.Matches(
            "no BosConfig .* Check ptserver's -restricted",
            InCell.Run($"{Comparing}rm -f /etc/openafs/BosConfig; stock; ptsldap import $prdb; compare 2>&1")
        );

    [Fact]
    public void After_the_cut_over_the_doctor_finds_a_forgotten_ptserver_and_the_store_is_not_compared_with_itself()
    {
        var said = InCell.Run(
            Comparing
                + """
                export PTSLDAP_Afs__Flush__Enabled=false
                stock; nest; ptsldap import $prdb; refused ptsldap doctor --afs-config /etc/openafs/server
                halt; ours; ptsldap doctor --afs-config /etc/openafs/server; refused compare
                mkdir other; refused ptsldap ready --data other
                """
        );
        Assert.Matches(
            "(?s)FAIL  ptserver: .*127.1.0.1.*ok    ptserver: .*ptserver answers on no host.*No server has started",
            said
        );
    }
}
