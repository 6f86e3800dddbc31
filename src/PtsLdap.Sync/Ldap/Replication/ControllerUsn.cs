namespace PtsLdap.Sync.Ldap.Replication;

/// <summary>An Active Directory controller's highest update sequence number (USN).</summary>
/// <param name="InvocationId">
/// Names the count to which the number belongs. Each controller has its own, and gets a new one when it is restored.
/// It is null if it cannot be read.
/// </param>
internal readonly record struct ControllerUsn(string? InvocationId, long Highest)
{
    /// <summary>Whether every change since an earlier reading has a number above that reading's.</summary>
    public bool Continues(ControllerUsn earlier) => InvocationId == earlier.InvocationId && Highest >= earlier.Highest;
}
