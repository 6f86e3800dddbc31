using System.DirectoryServices.Protocols;
using PtsLdap.Sync.Publishing.Planning;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>
/// Learns from a directory's answers which names it takes for equal. Each kind has rules of its own: Windows ignores
/// accents, and OpenLDAP takes a dotted capital I for an i.
/// </summary>
internal static class TakenNames
{
    /// <summary>Finds the entries that were refused because their DN leads to an entry with another name.</summary>
    /// <returns>The name of each.</returns>
    public static Dictionary<EntryId, string> Find(LdapSession session, PublishPlan plan, WriteResults results)
    {
        var names = new Dictionary<EntryId, string>();
        foreach (var step in plan.Steps.Where(step => step.TakesDn))
        {
            var alreadyExists = results.Refused.GetValueOrDefault(step.Key)?.Code == ResultCode.EntryAlreadyExists;
            if (alreadyExists && step.Wanted is { } wanted && LeadsToOtherDn(session, wanted.Dn))
            {
                names[step.Key.Id] = wanted.Dn.RdnValue;
            }
        }

        return names;
    }

    private static bool LeadsToOtherDn(LdapSession session, Dn dn) =>
        session.Read(dn, ["objectClass"]) is { } holder && holder.Dn != dn;
}
