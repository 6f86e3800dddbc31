using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Afs.Configuration;

/// <summary>What the files of OpenAFS's server directory held when they were read.</summary>
/// <param name="Keys">Only the keys that can be used.</param>
/// <param name="HasSingleDes">Whether the files also hold single-DES keys, which are refused.</param>
internal sealed record ServerDirectoryContents(IReadOnlyList<ServiceKey> Keys, LocalRealms Realms, bool HasSingleDes);
