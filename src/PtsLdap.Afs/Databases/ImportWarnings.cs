namespace PtsLdap.Afs.Databases;

/// <summary>The warnings about one of OpenAFS's files, and the ids that must be retired because of them.</summary>
internal sealed class ImportWarnings
{
    private readonly List<string> _messages = [];
    private readonly HashSet<EntryId> _idsToRetire = [];

    public IReadOnlyList<string> Messages => _messages;

    public IEnumerable<EntryId> IdsToRetire => _idsToRetire;

    public void Add(string message) => _messages.Add(message);

    /// <summary>Adds a warning about an id that may still stand on ACLs.</summary>
    /// <remarks>If no imported entry has that id, it is retired, so that it is never allocated again.</remarks>
    public void AddAndRetire(EntryId id, string message)
    {
        _idsToRetire.Add(id);
        Add(message);
    }
}
