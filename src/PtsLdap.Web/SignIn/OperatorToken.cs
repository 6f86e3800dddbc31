using System.Security.Cryptography;

namespace PtsLdap.Web.SignIn;

/// <summary>
/// The secret token in the server's data folder. Its holder is the superuser, because whoever can read that folder
/// could also read the store's credentials.
/// </summary>
public sealed class OperatorToken(string secret)
{
    private readonly byte[] _hash = HashOf(secret);

    internal bool Matches(string token) => CryptographicOperations.FixedTimeEquals(_hash, HashOf(token));

    private static byte[] HashOf(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));
}
