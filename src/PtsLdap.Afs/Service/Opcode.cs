namespace PtsLdap.Afs;

/// <summary>The calls of the protection service.</summary>
internal enum Opcode
{
    INewEntry = 500,
    WhereIsIt = 501,
    DumpEntry = 502,
    AddToGroup = 503,
    NameToID = 504,
    IDToName = 505,
    Delete = 506,
    RemoveFromGroup = 507,
    GetCPS = 508,
    NewEntry = 509,
    ListMax = 510,
    SetMax = 511,
    ListEntry = 512,
    ChangeEntry = 513,
    ListElements = 514,
    IsAMemberOf = 515,
    SetFieldsEntry = 516,
    ListOwned = 517,
    GetCPS2 = 518,
    GetHostCPS = 519,
    UpdateEntry = 520,
    ListEntries = 521,
    ListSuperGroups = 530,
}

/// <summary>The sizes and bits that the protocol and OpenAFS's database file share.</summary>
internal static class Protocol
{
    /// <summary>A name's field, with room for the NUL that ends it.</summary>
    public const int NameSize = EntryName.MaxBytes + 1;
    public const int MaxList = 500_000;

    public const int GroupBit = 0x02;
    public const int ForeignBit = 0x10;

    /// <summary>Reads a name up to its NUL. Null if it fills the whole field, and so is too long.</summary>
    public static EntryName? NameIn(ReadOnlySpan<byte> field) =>
        EntryName.TryCreate(field.IndexOf((byte)0) is >= 0 and var end ? field[..end] : field);
}
