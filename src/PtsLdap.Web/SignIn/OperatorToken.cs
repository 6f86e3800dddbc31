using System.Security.Cryptography;
using System.Text;

namespace PtsLdap.Web;

/// <summary>The secret in the data folder. Whoever can read it could read the store's credentials too, and is the superuser.</summary>
public sealed class OperatorToken(string secret)
{
    private readonly byte[] _hash = HashOf(secret);

    internal bool Is(string token) => CryptographicOperations.FixedTimeEquals(_hash, HashOf(token));

    private static byte[] HashOf(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));
}
