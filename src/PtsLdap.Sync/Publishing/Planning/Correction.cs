namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>What must be done in the directory to correct a <see cref="Difference"/>.</summary>
internal enum Correction
{
    Create,
    Delete,
    Move,
    SetField,
    AddMember,
    RemoveMember,
}
