namespace PtsLdap.Interop.Tests;

public sealed class UpgradeTests
{
    [Fact]
    public void A_PostgreSQL_store_of_the_first_release_gives_the_same_answers_with_its_settings_and_its_token()
    {
        const string Script = """
            source "$UPGRADE/steps.sh"
            old=$UPGRADE/0.1.0
            start_postgres
            sql() { psql -q -v ON_ERROR_STOP=1 -h 127.0.0.1 -U postgres "$@" >/dev/null; }
            sql -c 'CREATE DATABASE cell'
            sql -d cell -f "$old/postgresql.sql"
            sql -d cell -c "UPDATE \"Tokens\" SET \"Expires\" = now() + interval '1 day'"
            cp "$old/settings.json" . && echo lab >ldap.secret
            export PTSLDAP_CONFIG=$PWD/settings.json PTSLDAP_Directory__Url=ldap://127.0.0.1:1389
            export PTSLDAP_Directory__BindDn=cn=admin,dc=example,dc=com
            export PTSLDAP_Directory__Follow__Groups__Access=S-M--
            ours
            token=$(<"$old/token")
            answers ptsldap
            """;
        var folder = Repository.In("tests", "upgrade");
        var answers = InCell.Run(Script, folder: null, ("UPGRADE", folder));
        Assert.Equal(File.ReadAllText(Path.Combine(folder, "0.1.0", "answers")), answers);
    }
}
