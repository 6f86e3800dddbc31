namespace PtsLdap.Storage;

/// <summary>One direct membership.</summary>
internal sealed record MembershipRow(int GroupId, int MemberId);
