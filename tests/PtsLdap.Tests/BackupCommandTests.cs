namespace PtsLdap.Tests;

public sealed class BackupCommandTests
{
    [Fact]
    public async Task It_keeps_the_new_backup_and_the_latest_others_and_touches_no_other_file()
    {
        await using var server = await TestServer.StartAsync();
        var folder = Directory.CreateDirectory(server.Folder["kept"]).FullName;
        string[] earlier =
        [
            "mine.gz",
            "ptsldap-20200101T000000Z.gz",
            "ptsldap-29990101T000000Z.gz",
            "ptsldap-29990102T000000Z.gz",
        ];
        Array.ForEach(earlier, name => server.Folder.Write($"kept/{name}", ""));

        server.Run($"backup {folder} --keep 2").Ok();

        var left = Directory.GetFiles(folder).Order(StringComparer.Ordinal).ToList();
        Assert.Equal([earlier[0], earlier[3]], left.Select(Path.GetFileName).Intersect(earlier));
        server.Run($"import {left[1]} --data {server.Folder["other"]}").Ok();
    }

    [Fact]
    public async Task The_doctor_gives_the_age_and_warns_after_two_days()
    {
        await using var server = await TestServer.StartAsync();
        Assert.Contains("ok    backup: none has been taken", server.Run("doctor").Ok());

        server.Run("backup").Ok();
        Assert.Contains("ok    backup: the last one is 0 h old", server.Run("doctor").Ok());

        server.Folder.Write("data/last-backup", TimeText.Show(DateTime.UtcNow.AddDays(-3)));
        Assert.Contains("warn  backup: The last backup is 3 days old.", server.Run("doctor").Ok());
    }
}
