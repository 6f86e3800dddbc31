using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Ldap.Syntax;

namespace PtsLdap.Sync.Tests;

public sealed class AccountTermTests
{
    private static readonly DateTime Now = new(2030, 6, 1, 12, 0, 0, DateTimeKind.Utc);

    [Theory]
    [InlineData("userAccountControl", "514", true)]
    [InlineData("userAccountControl", "528", false)]
    [InlineData("accountExpires", "132000000000000000", true)]
    [InlineData("accountExpires", "140000000000000000", false)]
    [InlineData("accountExpires", "0", false)]
    [InlineData("accountExpires", "9223372036854775807", false)]
    [InlineData("nsAccountLock", "TRUE", true)]
    [InlineData("nsAccountLock", "false", false)]
    [InlineData("krbPrincipalExpiration", "20300601120000Z", true)]
    [InlineData("krbPrincipalExpiration", "20300601120001Z", false)]
    [InlineData("krbPrincipalExpiration", "19700101000000Z", false)]
    [InlineData("pwdAccountLockedTime", "000001010000Z", true)]
    [InlineData("pwdAccountLockedTime", "00000101000000Z", true)]
    [InlineData("pwdAccountLockedTime", "20300601115900Z", false)]
    [InlineData("pwdEndTime", "203006011330+0200", true)]
    [InlineData("pwdEndTime", "20300601120000.5Z", false)]
    [InlineData("pwdEndTime", "00000101000000Z", true)]
    [InlineData("pwdStartTime", "20300602000000Z", true)]
    [InlineData("pwdStartTime", "20300601000000Z", false)]
    [InlineData("shadowExpire", "22066", true)]
    [InlineData("shadowExpire", "22067", false)]
    [InlineData("shadowExpire", "99999999999", false)]
    [InlineData("shadowExpire", "-1", false)]
    public void A_person_is_turned_away_as_the_directory_records_it(string attribute, string value, bool isTurnedAway)
    {
        var person = new LdapEntry(Dn.Parse("uid=ana"), new Dictionary<string, string[]> { [attribute] = [value] });

        Assert.Equal(isTurnedAway, AccountTerm.Of(person).TurnsAwayAt(Now));
    }
}
