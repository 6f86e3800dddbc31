namespace PtsLdap.Sync.Checks;

/// <summary>
/// What a check of the directory has found, if it has not failed. A plain text means that all is well.
/// </summary>
internal sealed record CheckResult(string Detail, bool IsWarning)
{
    public static implicit operator CheckResult(string detail) => new(detail, IsWarning: false);

    public static CheckResult Warning(string detail) => new(detail, IsWarning: true);
}
