namespace PtsLdap.Pts;

/// <summary>An entry with the lists that were asked for, as <c>pts -json</c> prints it.</summary>
internal sealed record EntryLists(
    int Id,
    string Name,
    List<NamedId>? Members = null,
    List<NamedId>? Groups = null,
    List<NamedId>? Owned = null
);
