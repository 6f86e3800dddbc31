namespace PtsLdap.Sync;

/// <summary>The result of one of the checks that <c>ptsldap doctor</c> makes.</summary>
/// <param name="Detail">What was found. If the check failed, it also says what to do.</param>
public sealed record Finding(string Check, bool Passed, string Detail);
