using PtsLdap.Features.Moving;
using PtsLdap.Features.Recovery;
using PtsLdap.Storage.Guarding;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

public sealed class NameClaimTests
{
    [Theory]
    [InlineData("the store itself")]
    [InlineData("the audit files")]
    [InlineData("the directory")]
    public async Task A_DN_that_was_given_after_the_backup_stays_its_groups(string witness)
    {
        await using var site = new Site(new Slapd());
        using var oldNode = new TempFolder();
        using var newNode = new TempFolder();
        var oldFiles = new NodeFiles(oldNode.Path);
        site.Publish.PosixGroups = true;
        await site.AddPeopleAsync("ana", "bo");
        await site.StartAsync();
        using var backup = new MemoryStream();
        Backup.Write(site.Database, backup);
        await site.DoAsync("group ana:wiki; add ana:wiki bo");
        await site.DoAsync(witness == "the directory" ? "add ana:wiki ana" : "chown ana:wiki bo");
        await site.Store.AuditAsync(oldFiles);

        await site.ReopenAsync(empty: witness != "the store itself");
        var options = new RestoreOptions(new NodeFiles(newNode.Path))
        {
            AuditFolder = witness == "the audit files" ? oldFiles.AuditFolder : null,
        };
        using var reader = new BackupReader(new MemoryStream(backup.ToArray()));
        new Importer(site.Database, site.Clock).Restore(
            reader,
            new ImportOrder("backup", Replace: true, Cells.Root, Report: _ => { }) { Options = options }
        );
        await site.ReopenAsync();
        await site.Store.DoAsync("group ana:wiki; add ana:wiki ana");
        await site.StartAsync();

        var id = -site.Cell.Get("ana:wiki").Id.Value;
        var entries = site.Directory.Search(site.Base, $"(description=PtsLdap: AFS id -{id},*)");
        Assert.Equal(
            [$"ana.wiki~{id}", $"ana:wiki::{id}"],
            entries.Select(entry => entry["cn"].Single()).Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public async Task An_upgrade_keeps_every_DN_and_knows_those_that_were_given_up_before_it()
    {
        await using var site = new Site(new Slapd());
        await site.AddPeopleAsync("ana", "bo");
        await site.Store.DoAsync("group ana:wiki; group ana:team; delete ana:team; group ana:team");
        await site.StartAsync();
        await site.DoAsync("chown ana:wiki bo");

        await site.ReopenAsync();
        var noted = site.Store.KeyValues.Read(PublishedNames.Topic).Keys;
        await site.Store.KeyValues.WriteAsync(noted.Select(id => (PublishedNames.Topic, id, (string?)null)));
        Assert.Equal(new RunCounts(), (await site.StartAsync()).Runs[0].Counts);
        await site.DoAsync("group ana:wiki");

        Assert.Null(site.Group("ana:wiki"));
        Assert.NotNull(site.Group("ana:team"));
    }

    [Fact]
    public async Task A_name_that_looks_alike_is_kept_too_and_a_new_id_keeps_the_DN()
    {
        await using var site = new Site(new Slapd());
        await site.AddPeopleAsync("ana");
        await site.Store.DoAsync("group ana:wiki; group ana:team");
        await site.StartAsync();

        await site.Store.ExecuteAsync(
            new ChangeEntry(site.Cell.Get("ana:team").Id, NewId: new EntryId(-900)),
            Cells.Root
        );
        await site.DoAsync("delete ana:wiki; group ana:wíki");

        Assert.Null(site.Group("ana:wíki"));
        Assert.Equal(["ptsldap:-900"], site.Group("ana:team")!["ou"]);
    }
}
