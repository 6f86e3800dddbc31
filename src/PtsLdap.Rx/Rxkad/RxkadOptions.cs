using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Rx.Rxkad;

/// <summary>The settings of rxkad, which is the Kerberos security layer of Rx.</summary>
/// <param name="Keys">It is called for each new connection, so that keys can change while the server runs.</param>
/// <param name="LowestLevel">A client that offers less protection than this is refused.</param>
/// <param name="AllowDottedPrincipals">
/// Accepts a principal such as <c>ana.admin</c>, which then is the same user as <c>ana/admin</c>.
/// </param>
public sealed record RxkadOptions(
    Func<IReadOnlyList<ServiceKey>> Keys,
    RxkadLevel LowestLevel = RxkadLevel.Clear,
    bool AllowDottedPrincipals = false
);
