using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>A directory entry that is followed and enabled, with the AFS name that it should have.</summary>
/// <param name="Name">A refusal if the entry can have no AFS name.</param>
internal sealed record WantedEntry(MirroredEntry Source, Answer<EntryName> Name)
{
    public bool HasUsableName => Name.Refusal is null;

    public bool HasName(EntryName name) => HasUsableName && Name.Value == name;
}
