using PtsLdap.Protection.Acls;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Acls;

/// <summary>Says who can reach which folders, from the latest scans and the cell as it is now. It decides no access.</summary>
public sealed class AclAccess(Database database, StoreReader store)
{
    private const int MaxNamedVolumes = 5;

    /// <summary>For a user, the folders on which some right is left. For a group, also those where it takes rights away.</summary>
    /// <param name="onlyNamed">Whether to list just the lines that name the entry itself, even if it is suspended.</param>
    public Answer<AclPage<FolderRights>> FoldersOf(EntryId id, bool onlyNamed, AclPaging paging, Caller caller)
    {
        if (CheckMaySeePaths(store, caller) is { } denied)
        {
            return denied;
        }

        var cell = store.CellNow;
        var entry = cell.Find(id);
        var subject =
            entry is null || onlyNamed ? AclSubject.OnlyNamed(id, cell) : AclSubject.Of(entry, cell, store.Policy);
        var listsEveryLine = onlyNamed || id.IsGroup;
        return AclPicture.Read(database, picture =>
        {
            var folders = picture.FoldersOf(
                subject.Ids,
                listsEveryLine ? null : AclRights.All,
                paging.After ?? 0,
                paging.PartSize
            );
            var listed = folders.Where(folder => listsEveryLine || !Acl.Parse(folder.Acl).RightsOf(subject.Ids).IsNone);
            var page = paging.Take(
                listed,
                folder => folder.Key,
                folder => RightsOn(folder, subject, cell, picture),
                picture.Age
            );
            return page with { Note = NoteOn(entry, subject) };
        });
    }

    /// <summary>It names no path, so those who manage the group may ask too.</summary>
    public Answer<FolderCounts> CountsOf(EntryId id, Caller caller)
    {
        var cell = store.CellNow;
        if (cell.Find(id) is not { Id.IsGroup: true } group)
        {
            return new Refusal(RefusalCode.NoEntry, $"No group has the id {id}.");
        }

        var view = new CellView(cell, store.Policy, caller);
        if (!view.IsAuditor && !view.Manages(group))
        {
            return Refusal.Denied(
                "Only those who manage a group, and auditors, may see on how many folders it stands."
            );
        }

        var ids = AclSubject.Of(group, cell, store.Policy).Ids;
        return AclPicture.Read(database, picture =>
        {
            var direct = picture.CountFolders([id], onlyNegative: false);
            var all = ids.Count == 1 ? direct : picture.CountFolders(ids, onlyNegative: false);
            return new FolderCounts(direct, all, picture.CountFolders(ids, onlyNegative: true), picture.Age);
        });
    }

    public Answer<FolderAccess> UsersOf(FolderName name, AclPaging paging, Caller caller)
    {
        if (CheckMaySeePaths(store, caller) is { } denied)
        {
            return denied;
        }

        return AclPicture.Read<Answer<FolderAccess>>(database, picture =>
        {
            var folders = picture.FoldersAt(name.Volume, name.Path, MaxNamedVolumes);
            if (folders.Count == 0)
            {
                return new Refusal(
                    RefusalCode.NoEntry,
                    $"No scan has the folder {name}. Give its path within its volume, such as 536870912:/reports."
                );
            }

            var volumes = folders.Select(folder => folder.Volume).Distinct().ToList();
            return volumes.Count == 1
                ? AccessTo(folders[^1], paging, picture)
                : new Refusal(
                    RefusalCode.BadArgument,
                    $"Several volumes have that path, such as {string.Join(", ", volumes)}. Name one: {volumes[0]}:{name.Path}"
                );
        });
    }

    internal static Refusal? CheckMaySeePaths(StoreReader store, Caller caller) =>
        store.ViewFor(caller).IsAuditor
            ? null
            : Refusal.Denied("Only administrators and auditors may see folders and their ACLs.");

    internal static List<AclLine> LinesOf(Acl acl, AclSubject subject, Cell cell) =>
        [
            .. acl
                .Entries.Where(entry => subject.Ids.Contains(entry.Id))
                .Select(entry => LineOf(entry, subject.GroupsBefore(entry.Id), cell)),
        ];

    private static AclLine LineOf(AclEntry entry, List<EntryId> through, Cell cell) =>
        new(
            NamedId.Of(cell, entry.Id),
            $"{entry.Rights}",
            entry.IsNegative,
            through.ConvertAll(group => NamedId.Of(cell, group))
        );

    private static FolderRights RightsOn(AclFolderRow folder, AclSubject subject, Cell cell, AclPicture picture)
    {
        var acl = Acl.Parse(folder.Acl);
        return new FolderRights(
            folder.Volume,
            folder.Path,
            picture.TimeOf(folder.Scan),
            $"{acl.RightsOf(subject.Ids)}",
            LinesOf(acl, subject, cell)
        );
    }

    private string? NoteOn(Entry? entry, AclSubject subject)
    {
        if (entry is null)
        {
            return "No entry has this id, so nobody has these rights.";
        }

        if (UserStates.IsSuspended(entry, store.Policy))
        {
            return $"{entry.Name} is suspended, and has only the rights that anyone has.";
        }

        return subject.Ids.Contains(EntryId.Administrators)
            ? "An administrator may also list every folder, and change every ACL."
            : null;
    }

    private FolderAccess AccessTo(AclFolderRow folder, AclPaging paging, AclPicture picture)
    {
        var cell = store.CellNow;
        var policy = store.Policy;
        var acl = Acl.Parse(folder.Acl);
        EntryId[] holders = [EntryId.Administrators, .. acl.Entries.Select(entry => entry.Id)];
        var named = holders.Concat(Nesting.Reach(holders, policy.CpsReach, cell.MembersOf));
        var users = named
            .Where(id => id.IsUser && id.Value > (paging.After ?? 0))
            .Distinct()
            .Order()
            .Select(cell.Find)
            .OfType<Entry>();

        var anyone = AclSubject.Of(cell.Find(EntryId.Anonymous)!, cell, policy).Ids;
        HashSet<EntryId> otherUser = [EntryId.AnyUser, EntryId.AuthUser];
        return new FolderAccess(
            folder.Volume,
            folder.Path,
            picture.TimeOf(folder.Scan),
            [.. acl.Entries.Select(entry => LineOf(entry, through: [], cell))],
            Anyone: $"{acl.RightsOf(anyone)}",
            OtherUsers: $"{acl.RightsOf(otherUser)}",
            paging.Take(users, user => user.Id.Value, RightsOfUser, picture.Age)
        );

        UserRights RightsOfUser(Entry user)
        {
            var subject = AclSubject.Of(user, cell, policy);
            return new UserRights(
                NamedId.Of(user.Ref),
                UserStates.IsSuspended(user, policy),
                $"{acl.RightsOf(subject.Ids)}",
                LinesOf(acl, subject, cell)
            );
        }
    }
}
