using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>What happened when one plan was written.</summary>
internal sealed class WriteResults
{
    /// <summary>For each entry to which the directory refused a write, the server's first reason.</summary>
    public Dictionary<EntryKey, LdapRefusal> Refused { get; } = [];

    /// <summary>Where each entry that was made or moved is.</summary>
    public Dictionary<EntryKey, Dn> NewDns { get; } = [];

    /// <summary>
    /// The DNs that an entry left while other entries could still refer to it. Some directories then rewrite those
    /// references, and others do not.
    /// </summary>
    public HashSet<LdapValue> FreedDns { get; } = [];

    /// <summary>
    /// The single members that the directory would not add or remove. Their entries are in <see cref="Refused"/>.
    /// </summary>
    public Dictionary<EntryKey, List<RefusedMember>> RefusedMembers { get; } = [];

    public void AddRefusedMember(EntryKey key, Difference difference, LdapRefusal refusal)
    {
        Refused.TryAdd(key, refusal);
        RefusedMembers.TryAdd(key, []);
        RefusedMembers[key].Add(new RefusedMember(difference, refusal));
    }
}

/// <summary>The addition or removal of one member, and why the directory refused it.</summary>
internal sealed record RefusedMember(Difference Difference, LdapRefusal Refusal);
