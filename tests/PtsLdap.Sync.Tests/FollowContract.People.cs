using Microsoft.EntityFrameworkCore;
using PtsLdap.Sync.People;

namespace PtsLdap.Sync.Tests;

public abstract partial class FollowContract
{
    [Fact]
    public async Task Real_names_are_found_by_any_part_and_never_given_to_an_earlier_holder_of_the_login()
    {
        await using var site = NewSite("ana", "bo");
        site.Directory.Modify(site.PersonDn("ana"), "replace", "displayName", "Ana (Zoë) Roe");
        site.Directory.Modify(site.PersonDn("ana"), "replace", "mail", "roe@example.com");
        await site.StartAsync();
        var people = site.Sync.Directory.People!;
        var ana = site.Cell.Get("ana");
        var expected = new Dictionary<EntryId, Person> { [ana.Id] = new("Ana (Zoë) Roe", "roe@example.com") };
        Assert.Equal(expected, people.Of([ana]).Value.ByUser);
        Assert.Equal(expected, people.Containing("ROE (zoë").Value.ByUser);
        Assert.Equal(expected, people.Named(["Roe@example.com", "*"]).Value.ByUser);
        Assert.Empty(people.Containing("*").Value.ByUser);

        site.Directory.Delete(site.PersonDn("ana")).Ok();
        site.Directory.Edit(site.Directory.Person(site.PersonDn("Another Ana"), "ana", 5009));
        Assert.Empty(people.Of([ana]).Value.ByUser);
    }

    [Fact]
    public async Task A_password_is_checked_by_a_bind_and_an_empty_one_is_never_sent()
    {
        await using var site = NewSite("ana");
        await site.StartAsync();
        site.Directory.Edit($"{Line("dn", site.PersonDn("ana"))}changetype: modify\n{site.Directory.PasswordChange}\n");
        var link = site.Cell.Get("ana").Link!;
        Assert.Equal(
            [true, false, false],
            new[] { ServicePassword, "wrong", "" }.Select(password =>
                site.Sync.Directory.CheckPassword(link, password, default)
            )
        );
        Assert.False(site.Sync.Directory.CheckPassword(link with { Uuid = "someone else" }, ServicePassword, default));
    }
}
