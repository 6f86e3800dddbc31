using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>Finds and makes the published base and the containers under it, where they do not exist yet.</summary>
internal static class MissingContainers
{
    /// <summary>The requests that would make them, parents first.</summary>
    public static List<LdapAdd> Find(LdapSession session, DirectoryLayout layout) =>
        [.. layout.Containers.Where(dn => !session.Exists(dn)).Select(layout.NewContainer)];

    /// <exception cref="DirectoryFaultException">The directory refused one of them.</exception>
    public static void Create(LdapSession session, DirectoryLayout layout, RunRecord run)
    {
        foreach (var container in Find(session, layout))
        {
            if (session.Write(container) is { } refusal)
            {
                throw new DirectoryFaultException(
                    $"{container.Dn} cannot be made: {refusal.Reason}. "
                        + "Its parent must exist, and the account must be allowed to add entries there."
                );
            }

            run.LogOnly(new SyncChange($"+ {container.Dn}", container.Dn.Text, "the published entries need a place"));
        }
    }
}
