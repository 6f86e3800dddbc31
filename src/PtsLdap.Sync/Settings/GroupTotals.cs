namespace PtsLdap.Sync.Settings;

/// <summary>A number of groups and of their members: either all that are published, or those to be removed.</summary>
internal readonly record struct GroupTotals(int Groups, int Members);
