namespace PtsLdap.Storage;

/// <summary>An id that no entry has any longer. It may still be on ACLs, so it is not allocated again.</summary>
internal sealed record RetiredRow(int Id);
