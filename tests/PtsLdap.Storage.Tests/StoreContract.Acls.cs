using System.Text;
using PtsLdap.Features.Acls;
using PtsLdap.Features.Acls.Importing;

namespace PtsLdap.Storage.Tests;

public abstract partial class StoreContract
{
    private static readonly AclPaging AllFolders = new(After: null, Limit: 10_000);

    [Fact]
    public async Task A_scan_replaces_its_own_volumes_wholly_or_not_at_all_and_old_rows_are_swept()
    {
        using var store = Open();
        await store.DoAsync("user ana");
        var many = string.Concat(Enumerable.Range(0, 4_100).Select(number => $"8 1 +r /{number}\n"));
        await ImportAclsAsync(store, $"7 1 +rl /old\n9 1 +w /kept\n{many}");

        var refused = await ImportAclsAsync(store, $"7 1 +a /lost\n{many}7 1\n");
        Assert.StartsWith("Line 4102", refused.Refusal?.Reason);
        Assert.Equal(4_102, FoldersOf(store, "ana").Count);
        await ImportAclsAsync(store, "7 1 +l /new\n8 -101 -l /\n8 1 +l /\n");
        Assert.Equal(["9:/kept w", "7:/new l"], FoldersOf(store, "ana"));

        await store.Part<AclImporter>().ForgetAsync(7, Cells.Root);
        await store.Create<AclSweeper>().SweepAsync(CancellationToken.None);
        Assert.Equal(["9:/kept w"], FoldersOf(store, "ana"));
        Assert.Equal(
            [2, 2, 2, 3],
            Database.Read(context =>
                new[]
                {
                    context.AclScans.Count(),
                    context.AclVolumes.Count(),
                    context.AclFolders.Count(),
                    context.AclEntries.Count(),
                }
            )
        );
    }

    [Fact]
    public async Task An_id_on_an_ACL_is_never_allocated_also_after_a_restart_and_a_restore()
    {
        byte[] backup;
        using (var store = Open())
        {
            await store.DoAsync("user ana");
            backup = BackupOf(Database);
            var import = await ImportAclsAsync(store, "7 -206 +r /\n7 1 +r /\n7 2 +r /\n7 3 -r /\n");
            Assert.Equal(3, import.Value.RetiredIds);
            Assert.Equal(
                store.Current.Cell.Dump(),
                store
                    .Journal.Changes(default, store.Current.Position)!
                    .Aggregate(Cell.Initial, (cell, change) => cell.Apply(change))
                    .Dump()
            );
        }

        Restore(backup, Database);
        using var again = Open();
        await again.DoAsync("user bo; group team");

        Assert.Equal([4, -207], [again.CellNow.Get("bo").Id.Value, again.CellNow.Get("team").Id.Value]);
    }

    [Fact]
    public async Task Pages_of_any_size_list_each_folder_once_for_a_user_in_many_groups()
    {
        using var store = Open();
        await store.DoAsync("user ana");
        var groups = Enumerable.Range(1_000, 230).Select(number => new EntryId(-number)).ToList();
        var commands = groups.SelectMany(
            IEnumerable<Command> (id) =>
                [new CreateGroup(EntryName.Parse($"g{id}"), Id: id), new AddMember(id, new EntryId(1))]
        );
        await store.ExecuteAsync(new Together([.. commands]), Cells.Root);
        await ImportAclsAsync(
            store,
            string.Concat(
                groups
                    .Shuffle()
                    .Select((id, number) => $"7 {id} +r /{number}\n7 1 {(number % 10 == 0 ? "-r" : "+l")} /{number}\n")
            )
        );

        var paths = new List<string>();
        for (long? after = 0; after is not null; )
        {
            var page = store
                .Part<AclAccess>()
                .FoldersOf(new EntryId(1), onlyNamed: false, new AclPaging(after, Limit: 70), Caller.Superuser)
                .Value;
            paths.AddRange(page.Items.Select(folder => folder.Path));
            after = page.Next;
        }

        Assert.Equal(Enumerable.Range(0, 230).Where(number => number % 10 != 0).Select(number => $"/{number}"), paths);
    }

    [Fact]
    public async Task The_reports_list_unknown_ids_unused_groups_and_open_folders()
    {
        using var store = Open();
        var reports = store.Part<AclReports>();
        await store.DoAsync("group used; group inner; group idle; group open; flags open S-MA-; add used inner");
        Assert.Empty(reports.UnusedGroups(AllFolders, Caller.Superuser).Value.Items);

        await ImportAclsAsync(
            store,
            """
            7 -206 +w /team
            7 99 +r /team
            7 -101 +rl /public
            7 -102 +i /drop
            7 -209 +a /joined
            7 -101 +w /no-token
            7 -102 -w /no-token
            7 -102 +w /barred
            7 -101 -w /barred
            """
        );

        Assert.Equal(
            "fs cleanacl -path '/afs/.:mount/example.com:7/team'",
            Assert.Single(reports.UnknownIds("example.com", AllFolders, Caller.Superuser).Value.Items).Command
        );
        Assert.Equal("idle", Assert.Single(reports.UnusedGroups(AllFolders, Caller.Superuser).Value.Items).Group.Name);
        Assert.Equal(
            ["/drop", "/joined", "/no-token"],
            reports.OpenFolders(AllFolders, Caller.Superuser).Value.Items.Select(folder => folder.Path)
        );
        Assert.Equal(
            new ScannedVolume(7, 6, Time.GetUtcNow().UtcDateTime),
            Assert.Single(reports.Volumes(AllFolders, Caller.Superuser).Value.Items)
        );
    }

    [Fact]
    public async Task A_folder_is_found_by_its_exact_path_and_an_owner_learns_only_counts()
    {
        using var store = Open();
        var access = store.Part<AclAccess>();
        await store.DoAsync("user ana; user bo; group ana:team; group banned; add banned ana:team; add ana:team bo");
        await ImportAclsAsync(store, "7 -206 +rw /a\n7 -207 -w /a\n7 -207 -r /a \n8 1 +r /a\n");
        var team = store.CellNow.Get("ana:team").Id;

        var bo = Assert.Single(access.UsersOf(new FolderName(7, "/a"), AllFolders, Caller.Superuser).Value.Users.Items);
        Assert.Equal(
            "r: ana:team +rw, ana:team -> banned -w",
            $"{bo.Rights}: {string.Join(", ", bo.Lines.Select(line => line.Describe()))}"
        );
        Assert.StartsWith(
            "Several volumes",
            access.UsersOf(new FolderName(null, "/a"), AllFolders, Caller.Superuser).Refusal?.Reason
        );
        Assert.True(access.CountsOf(team, new Caller.Local("ana")).Value is { Direct: 1, All: 2, Negative: 2 });
        Assert.NotNull(access.CountsOf(team, new Caller.Local("bo")).Refusal);
        Assert.NotNull(access.FoldersOf(team, onlyNamed: false, AllFolders, new Caller.Local("ana")).Refusal);
    }

    private static Task<Answer<AclImport>> ImportAclsAsync(CellStore store, string scan) =>
        store
            .Part<AclImporter>()
            .ImportAsync(
                new MemoryStream(Encoding.UTF8.GetBytes(scan)),
                scanned: null,
                Cells.Root,
                CancellationToken.None
            );

    private static List<string> FoldersOf(CellStore store, string name)
    {
        var page = store
            .Part<AclAccess>()
            .FoldersOf(store.CellNow.Get(name).Id, onlyNamed: false, AllFolders, Caller.Superuser);
        return [.. page.Value.Items.Select(folder => $"{folder.Volume}:{folder.Path} {folder.Rights}")];
    }
}
