using PtsLdap.Protection.Acls;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Acls;

/// <summary>Lists what needs tidying on the ACLs. It is for administrators and auditors.</summary>
public sealed class AclReports(Database database, StoreReader store)
{
    /// <summary>The folders with ids that no entry has.</summary>
    public Answer<AclPage<StaleAcl>> UnknownIds(string? cellName, AclPaging paging, Caller caller) =>
        Read(caller, (picture, cell) =>
        {
            var ids = picture.IdsOnAcls().Where(id => cell.Find(id) is null).ToList();
            var folders = picture.FoldersOf(ids, granted: null, paging.After ?? 0, paging.PartSize);
            return paging.Take(folders, folder => folder.Key, StaleAclOf, picture.Age);

            StaleAcl StaleAclOf(AclFolderRow folder)
            {
                var unknown = Acl.Parse(folder.Acl)
                    .Entries.Select(entry => entry.Id)
                    .Where(id => cell.Find(id) is null);
                var command = folder.Path.StartsWith('/')
                    ? new FolderName(folder.Volume, folder.Path).CleanAclCommand(cellName)
                    : null;
                return new StaleAcl(
                    folder.Volume,
                    folder.Path,
                    picture.TimeOf(folder.Scan),
                    [.. unknown.Select(id => id.Value).Distinct()],
                    command
                );
            }
        });

    /// <summary>The groups that are on no ACL and in no other group. Before the first scan, none is known to be.</summary>
    public Answer<AclPage<UnusedGroup>> UnusedGroups(AclPaging paging, Caller caller) => Read(caller, (picture, cell) =>
        {
            var onAcls = picture.IdsOnAcls();
            var groups = cell.EntriesAfter(int.CreateSaturating(paging.After ?? 0))
                .Where(entry => entry is { Id.IsGroup: true, IsSystemGroup: false });
            var unused = groups.Where(group =>
                picture.Age.Volumes > 0 && cell.GroupsOf(group.Id).Count == 0 && !onAcls.Contains(group.Id)
            );
            return paging.Take(unused, group => group.Serial, group => UnusedGroupOf(group, cell), picture.Age);
        });

    /// <summary>The folders that anyone, any user of the cell, or any member of an open group may change.</summary>
    public Answer<AclPage<FolderRights>> OpenFolders(AclPaging paging, Caller caller) => Read(caller, (picture, cell) =>
        {
            var anyone = AclSubject.Anyone(cell, store.Policy);
            var folders = picture.FoldersOf(anyone.Ids, AclRights.Writing, paging.After ?? 0, paging.PartSize);
            var open = folders.Where(folder => BestRightsOn(Acl.Parse(folder.Acl), anyone).Overlaps(AclRights.Writing));
            return paging.Take(open, folder => folder.Key, RightsOn, picture.Age);

            FolderRights RightsOn(AclFolderRow folder)
            {
                var acl = Acl.Parse(folder.Acl);
                return new FolderRights(
                    folder.Volume,
                    folder.Path,
                    picture.TimeOf(folder.Scan),
                    $"{BestRightsOn(acl, anyone)}",
                    AclAccess.LinesOf(acl, anyone, cell)
                );
            }
        });

    public Answer<AclPage<ScannedVolume>> Volumes(AclPaging paging, Caller caller) => Read(caller, (picture, _) =>
        {
            var after = paging.After ?? -1;
            var volumes = picture
                .Volumes.Where(volume => volume.Id > after)
                .OrderBy(volume => volume.Id)
                .Take(paging.Limit + 1);
            return paging.Take(
                volumes.ToList(),
                volume => volume.Id,
                volume => new ScannedVolume(volume.Id, volume.Folders, picture.TimeOf(volume.Scan)),
                picture.Age
            );
        });

    private static UnusedGroup UnusedGroupOf(Entry group, Cell cell) =>
        new(
            NamedId.Of(group.Ref),
            NamedId.Of(cell, group.Owner),
            cell.MembersOf(group.Id).Count,
            cell.OwnedBy(group.Id).Remove(group.Id).Count
        );

    /// <summary>A caller can do without a token, or stay out of a group. Only system:anyuser's negative rights bind all.</summary>
    private static AclRights BestRightsOn(Acl acl, AclSubject anyone)
    {
        var withoutToken = acl.RightsOf(new HashSet<EntryId> { EntryId.Anonymous, EntryId.AnyUser });
        var holders = acl.Entries.Select(entry => entry.Id).Where(id => id.IsGroup && anyone.Ids.Contains(id));
        var asUser = holders.Select(group =>
            acl.RightsOf(new HashSet<EntryId> { EntryId.AnyUser, EntryId.AuthUser, group })
        );
        return asUser.Aggregate(withoutToken, (best, rights) => best.With(rights));
    }

    private Answer<T> Read<T>(Caller caller, Func<AclPicture, Cell, T> read) =>
        AclAccess.CheckMaySeePaths(store, caller)
        ?? Answer.Of(AclPicture.Read(database, picture => read(picture, store.CellNow)));
}
