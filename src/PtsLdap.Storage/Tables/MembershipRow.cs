namespace PtsLdap.Storage.Tables;

/// <summary>One direct membership.</summary>
/// <param name="Until">When it ends by itself, if it does.</param>
internal sealed record MembershipRow(int GroupId, int MemberId, DateTime? Until = null)
{
    public static MembershipRow Of(Cell cell, EntryId group, EntryId member) =>
        new(group.Value, member.Value, cell.Ends.Find(group, member));
}
