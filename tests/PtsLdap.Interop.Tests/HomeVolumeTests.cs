namespace PtsLdap.Interop.Tests;

public sealed class HomeVolumeTests
{
    [Fact]
    public void The_example_makes_a_volume_on_the_real_file_server_dumps_it_and_bears_a_repeat()
    {
        var output = InCell.Run(
            FlushTests.Functions
                + """
                unit() { sed -n "s/^$1=//p" $HOOKS/ptsldap-home-volumes.service | sed "s#/var/lib/ptsldap-home-volumes#$PWD#; s#/usr/local/sbin#$HOOKS#; s#/usr/bin/##"; }
                export $(unit Environment)
                ours; start-fileserver
                $(unit ExecStart) & follower=$!
                root createuser -name ana ana.admin 10.0.0.1
                eventually vos examine user.1 -localauth >/dev/null 2>&1
                root delete ana
                eventually test -s user.1.4.dump
                kill $follower; wait $follower || true
                echo 0 >cursor; $(unit ExecStart | sed 's/--follow//')
                vos listvldb -localauth | grep '^user'
                """,
            variables: ("HOOKS", Repository.In("config", "hooks"))
        );

        Assert.Single(output.Split('\n'), line => line.StartsWith("user.", StringComparison.Ordinal));
    }
}
