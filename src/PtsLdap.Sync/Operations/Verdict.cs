namespace PtsLdap.Sync.Operations;

/// <summary>An operator's word on an AFS entry whose name a directory entry wants.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<Verdict>))]
public enum Verdict
{
    /// <summary>They are the same: the directory entry gets the id, the groups and the ACLs.</summary>
    Same,

    /// <summary>They are not: the AFS entry keeps all that under another name, and a new one is made.</summary>
    New,

    /// <summary>The AFS entry no longer follows the directory, until an administrator links it again.</summary>
    Unlink,

    /// <summary>The AFS entry follows its directory entry again.</summary>
    Link,
}
