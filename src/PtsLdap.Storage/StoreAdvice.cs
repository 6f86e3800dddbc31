namespace PtsLdap.Storage;

/// <summary>Something that is wrong with the way that a database is set up, and how to mend it.</summary>
/// <param name="IsFailure">Whether it loses or refuses changes. If not, it costs only time.</param>
public sealed record StoreAdvice(bool IsFailure, string Detail)
{
    internal static StoreAdvice Failure(string detail) => new(IsFailure: true, detail);

    internal static StoreAdvice Warning(string detail) => new(IsFailure: false, detail);
}
