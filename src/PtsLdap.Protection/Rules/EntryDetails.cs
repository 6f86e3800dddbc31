namespace PtsLdap.Protection.Rules;

/// <summary>An entry as <c>pts examine</c> shows it.</summary>
public sealed record EntryDetails(Entry Entry, PrivacyFlags Flags, int MembershipCount);
