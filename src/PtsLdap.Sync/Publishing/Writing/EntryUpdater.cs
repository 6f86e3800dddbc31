using System.DirectoryServices.Protocols;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>
/// Corrects the fields and the members of one entry. A directory refuses a whole request for one bad value, so a
/// refused request is split until the values that it refuses stand alone.
/// </summary>
/// <remarks>
/// Fields come first, so that a group is marked as private before private members are added to it. Removals come next,
/// so that no addition can delay them.
/// </remarks>
internal sealed class EntryUpdater(
    PublishedEntry found,
    DirectoryLayout layout,
    SendWrite send,
    RunRecord run,
    WriteResults results
)
{
    // Each refused value costs about two requests in every run, so a run gives up on additions after this many.
    private const int MaxRefusedMembers = 1_000;

    // For each member attribute, how many values the entry has by now. A placeholder does not count.
    private readonly Dictionary<string, int> _valueCounts = found
        .Members.CountBy(member => DirectoryLayout.MemberAttribute(found.Key.Kind, member))
        .ToDictionary();

    private bool _lacksGroupClass = found.LacksGroupClass;
    private bool _mayAddMembers = true;
    private int _refusedMembers;

    public void Write(List<Difference> due)
    {
        var fields = Having(Correction.SetField, due);
        var removals = Having(Correction.RemoveMember, due);
        var additions = Having(Correction.AddMember, due);

        // Where no member stays, a request makes all removals without naming them, so they take no room in it.
        var removesAll = removals.Count == found.Members.Count && !found.HasUnlistedMembers;
        List<Difference> named = removesAll ? [.. fields, .. additions] : [.. fields, .. removals, .. additions];
        var batches = DifferenceBatch.Split(named).ToList();
        if (removesAll)
        {
            batches[0].InsertRange(fields.Count, removals);
        }

        batches.ForEach(WriteOrSplit);
    }

    private static List<Difference> Having(Correction correction, List<Difference> differences) =>
        differences.FindAll(difference => difference.Correction == correction);

    /// <summary>Gives no parts if smaller requests would be refused just the same.</summary>
    private static IEnumerable<List<Difference>> PartsOf(List<Difference> batch, LdapRefusal refusal)
    {
        var byCorrection = batch.GroupBy(difference => difference.Correction).Select(part => part.ToList()).ToList();
        if (byCorrection.Count > 1)
        {
            return byCorrection;
        }

        if (batch.Count == 1 || refusal.Code == ResultCode.InsufficientAccessRights)
        {
            return [];
        }

        var half = batch.Count / 2;
        return DifferenceBatch.Split(batch[..half]).Concat(DifferenceBatch.Split(batch[half..]));
    }

    private void WriteOrSplit(List<Difference> batch)
    {
        if (!_mayAddMembers)
        {
            batch = batch.FindAll(difference => difference.Correction != Correction.AddMember);
        }

        if (batch.Count == 0)
        {
            return;
        }

        if (send(new LdapModify(found.Dn, ModificationsFor(batch))) is not { } refusal)
        {
            RecordWritten(batch);
            return;
        }

        var parts = PartsOf(batch, refusal).ToList();
        if (parts.Count == 0)
        {
            RecordRefused(batch, refusal);
        }

        parts.ForEach(WriteOrSplit);
    }

    private List<Modification> ModificationsFor(List<Difference> batch)
    {
        var modifications = new List<Modification>();
        if (_lacksGroupClass)
        {
            modifications.Add(new Modification(Operation.Add, "objectClass", [layout.Dialect.GroupClass]));
        }

        foreach (var ofAttribute in batch.GroupBy(difference => difference.Attribute ?? ""))
        {
            if (ofAttribute.First().Correction == Correction.SetField)
            {
                modifications.Add(
                    new Modification(Operation.Replace, ofAttribute.Key, Difference.TextsOf(ofAttribute))
                );
            }
            else
            {
                modifications.AddRange(MemberModifications(ofAttribute.Key, [.. ofAttribute]));
            }
        }

        return modifications;
    }

    /// <summary>
    /// Where no value stays, the attribute is replaced as a whole. That also takes out the placeholder, which the LDAP
    /// client never shows, or puts it in.
    /// </summary>
    private IEnumerable<Modification> MemberModifications(string attribute, List<Difference> differences)
    {
        var added = Difference.TextsOf(Having(Correction.AddMember, differences));
        var removed = Difference.TextsOf(Having(Correction.RemoveMember, differences));
        var holdsDns = attribute == DirectoryLayout.MemberDnAttribute;
        var noValueStays = removed.Length == _valueCounts.GetValueOrDefault(attribute) && !found.HasUnlistedMembers;
        var mayHavePlaceholder = holdsDns && layout.MayHavePlaceholder;
        if (noValueStays && (removed.Length > 0 || mayHavePlaceholder))
        {
            var needsPlaceholder = added.Length == 0 && holdsDns && layout.NeedsPlaceholder(found.Key.Kind);
            yield return new Modification(
                Operation.Replace,
                attribute,
                needsPlaceholder ? [DirectoryLayout.PlaceholderMember] : added
            );
            yield break;
        }

        if (removed.Length > 0)
        {
            yield return new Modification(Operation.Delete, attribute, removed);
        }

        if (added.Length > 0)
        {
            yield return new Modification(Operation.Add, attribute, added);
        }
    }

    private void RecordWritten(List<Difference> batch)
    {
        _lacksGroupClass = false;
        foreach (var difference in batch.Where(difference => difference.Correction != Correction.SetField))
        {
            var attribute = difference.Attribute ?? "";
            var change = difference.Correction == Correction.AddMember ? 1 : -1;
            _valueCounts[attribute] = _valueCounts.GetValueOrDefault(attribute) + change;
        }

        // An entry that was just made has no found fields. It is counted as created, and not also as updated.
        var isUpdated = found.Fields.Length > 0 && Having(Correction.SetField, batch).Count > 0;
        var counts = new RunCounts(
            Updated: isUpdated ? 1 : 0,
            MembersAdded: Having(Correction.AddMember, batch).Count,
            MembersRemoved: Having(Correction.RemoveMember, batch).Count
        );
        run.Add(counts, batch.Select(difference => difference.AsChange()));
    }

    private void RecordRefused(List<Difference> batch, LdapRefusal refusal)
    {
        if (batch is [{ Correction: not Correction.SetField } member])
        {
            results.AddRefusedMember(found.Key, member, refusal);
            _refusedMembers++;
        }
        else
        {
            results.Refused.TryAdd(found.Key, refusal);
        }

        var audienceIsWrong = batch.Exists(difference => difference.Attribute == DirectoryLayout.AudienceAttribute);
        _mayAddMembers &= !audienceIsWrong && _refusedMembers < MaxRefusedMembers;
    }
}
