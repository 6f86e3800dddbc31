namespace PtsLdap.Pts;

/// <summary>The text that OpenAFS prints for each error code. Scripts look for these exact words.</summary>
internal static class OpenAfsErrorText
{
    public static string Of(RefusalCode code) =>
        code switch
        {
            RefusalCode.NameExists => "Entry for name already exists",
            RefusalCode.IdExists => "Entry for id already exists",
            RefusalCode.NoIds => "Couldn't allocate an id for this entry",
            RefusalCode.NoEntry => "User or group doesn't exist",
            RefusalCode.PermissionDenied => "Permission denied",
            RefusalCode.NotGroup => "No group specified",
            RefusalCode.NotUser => "No user specified",
            RefusalCode.BadName => "Badly formed name (group prefix doesn't match owner?)",
            RefusalCode.BadArgument => "argument illegal or out of range",
            RefusalCode.QuotaExhausted => "may not create more groups",
            RefusalCode.GroupEmpty => "can't make owner an empty group",
            RefusalCode.Inconsistent => "database is inconsistent",
            RefusalCode.TooMany => "too many elements in group",
            RefusalCode.NameTooLong => "name is too long (maximum 63 characters)",
            _ => $"error {(int)code}",
        };
}
