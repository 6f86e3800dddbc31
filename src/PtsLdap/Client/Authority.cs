namespace PtsLdap.Client;

/// <summary>Whom a command acts as, and so which credentials it tries, in which order.</summary>
internal enum Authority
{
    /// <summary>No credential is sent.</summary>
    Anonymous,

    /// <summary>The user's token, or else a Kerberos ticket, or else no credential.</summary>
    User,

    /// <summary>The user's token, or else the operator's, or else a Kerberos ticket.</summary>
    UserOrOperator,

    /// <summary>The operator's token, from the server's data folder.</summary>
    Operator,
}
