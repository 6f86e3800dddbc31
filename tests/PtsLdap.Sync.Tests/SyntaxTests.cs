using PtsLdap.Sync.Ldap.Syntax;

namespace PtsLdap.Sync.Tests;

public sealed class SyntaxTests
{
    [Theory]
    [InlineData(@"CN=doe\2c  jo, OU=People ,dc=x")]
    [InlineData(@"cn=Doe\2C Jo,ou=people,dc=x")]
    [InlineData(@"cn = \44oe\, Jo,ou=people,dc=x")]
    public void Spellings_of_one_DN_are_equal(string text) =>
        Assert.Equal(Dn.Parse(@"cn=Doe\, Jo,ou=people,dc=x"), Dn.Parse(text));

    [Fact]
    public void A_DN_is_parsed_by_its_structure()
    {
        Assert.Equal(Dn.Parse("cn=a+uid=b,dc=x"), Dn.Parse("UID=b + cn=a,dc=x"));
        Assert.Equal(Dn.Parse(@"cn=zo\C3\AB,dc=x"), Dn.Parse("cn=ZOË,dc=x"));
        Assert.NotEqual(Dn.Parse(@"cn=a\,dc=x"), Dn.Parse("cn=a,dc=x"));
        Assert.False(Dn.Parse(@"cn=a\,ou=afs,dc=x").IsWithin(Dn.Parse("ou=afs,dc=x")));
        Assert.All(["people", "cn=a,,dc=x", @"cn=a\", "=a"], text => Assert.Null(Dn.TryParse(text)));
    }

    [Fact]
    public void Any_value_is_one_component_of_a_DN_and_one_condition_of_a_filter()
    {
        var (random, parent) = (new Random(1), Dn.Parse("ou=afs,dc=x"));
        for (var i = 0; i < 3_000; i++)
        {
            var value = new string(random.GetItems<char>(" ,+=\"\\<>;#*()\0\naZé", random.Next(1, 8)));
            var read = Dn.Parse(parent.Child("cn", value).Text);
            Assert.Equal((parent.Child("cn", value), parent, value), (read, read.Parent, read.RdnValue));
            Assert.Matches(@"^\(uid=[^()*\0]*\)\z", Filter.Parse(Filter.Equal("uid", value).Text).Text);
        }
    }

    [Theory]
    [InlineData("uid=*", true)]
    [InlineData("(&(a=b) (!(userAccountControl:1.2.840.113556.1.4.803:=2)))", true)]
    [InlineData("(a=b)(c=d)", false)]
    [InlineData("(&(a=b)", false)]
    [InlineData("(!(a=b)(c=d))", false)]
    [InlineData("(posixAccount)", false)]
    public void Filters_from_the_settings_are_checked(string text, bool valid) =>
        Assert.Equal(valid, Filter.TryParse(text) is not null);
}
