using PtsLdap.Sync.Following.Planning;

namespace PtsLdap.Sync.Following.Mirror;

/// <summary>A value other than a DN by which a group takes in people. No two kinds of value are ever equal.</summary>
internal sealed class MemberValue : LdapValue
{
    private const string LoginKind = "LOGIN";

    // The normal form of a DN has no capital letter before its first equals sign.
    private MemberValue(string kind, string text)
        : base(text, key: $"{kind} {text}")
    {
        IsTag = kind != LoginKind;
    }

    /// <summary>Every group that can be a primary one takes this in. Nobody has it for certain.</summary>
    public static MemberValue UnknownPrimaryGroup { get; } = PrimaryGroup("?");

    /// <summary>A tag is written in no group. It stands for all the people who have something in common.</summary>
    public bool IsTag { get; }

    /// <param name="login">As the directory spells it.</param>
    public static MemberValue Login(string login) => new(LoginKind, AfsNames.OfLogin(login));

    public static MemberValue Match(string filterUuid) => new("MATCH", filterUuid);

    /// <param name="number">A gidNumber, or in Active Directory the last part of a group's SID.</param>
    public static MemberValue PrimaryGroup(string number) => new("PRIMARY", number);
}
