namespace PtsLdap.Afs.Service;

/// <summary>The calls of the protection service, under OpenAFS's names, which the metrics also show.</summary>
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
