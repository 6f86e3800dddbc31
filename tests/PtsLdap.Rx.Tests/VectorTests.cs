using System.Buffers.Binary;
using System.Text;
using PtsLdap.Rx.Kerberos;
using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Tests;

public sealed class VectorTests
{
    // RFC 3961, appendix A.1.
    [Theory]
    [InlineData("012345", "be072631276b1955")]
    [InlineData("password", "78a07b6caf85fa")]
    [InlineData("Rough Consensus, and Running Code", "bb6ed30870b7f0e0")]
    [InlineData("password", "59e4a8ca7c0385c3c37b3f6d2000247cb6e6bd5b3e")]
    [InlineData("kerberos", "6b65726265726f737b9b5b2b93132b93")]
    public void N_fold(string input, string folded) =>
        Assert.Equal(folded, Convert.ToHexStringLower(NFold.Fold(Encoding.ASCII.GetBytes(input), folded.Length / 2)));

    // RFC 3962, appendix B.
    [Theory]
    [InlineData("I would like the ", "c6353568f2bf8cb4d8a580362da7ff7f97")]
    [InlineData("I would like the General Gau's C", "39312523a78662d5be7fcbcc98ebf5a897687268d6ecccc0c07b25e25ecfe584")]
    public void Ciphertext_stealing(string plain, string cipher) =>
        Assert.Equal(
            plain,
            Encoding.ASCII.GetString(
                KerberosCipher.DecryptStealing("chicken teriyaki"u8.ToArray(), Convert.FromHexString(cipher))
            )
        );

    // The first two are from RFC 8009, appendix A, and the others from MIT Kerberos's t_decrypt.c. All have the key usage 2.
    [Theory]
    [InlineData(
        EncryptionType.Aes128Sha256,
        "3705D96080C17728A0E800EAB6E0D23C",
        "\0\x01\x02\x03\x04\x05",
        "84D7F30754ED987BAB0BF3506BEB09CFB55402CEF7E6877CE99E247E52D16ED4421DFDF8976C"
    )]
    [InlineData(
        EncryptionType.Aes256Sha384,
        "6D404D37FAF79F9DF0D33568D320669800EB4836472EA8A026D16B7182460C52",
        "\0\x01\x02\x03\x04\x05",
        "4ED7B37C2BCAC8F74F23C1CF07E62BC7B75FB3F637B9F559C7F664F69EAB7B6092237526EA0D1F61CB20D69D10F2"
    )]
    [InlineData(
        EncryptionType.Aes128Sha1,
        "9062430C8CDA3388922E6D6A509F5B7A",
        "9 bytesss",
        "68FB9679601F45C78857B2BF820FD6E53ECA8D42FD4B1D7024A09205ABB7CD2EC26C355D2F"
    )]
    [InlineData(
        EncryptionType.Rc4,
        "3E40AB6093695281B3AC1A9304224D98",
        "9 bytesss",
        "0F9AD121D99D4A09448E4F1F718C4F5CBE6096262C66F29DF232A87C9F98755D55"
    )]
    public void Kerberos_decryption_gives_the_text_and_notices_any_change(
        EncryptionType type,
        string key,
        string plain,
        string cipher
    )
    {
        Assert.Equal(
            Encoding.ASCII.GetBytes(plain),
            KerberosCipher.Decrypt(type, Convert.FromHexString(key), 2, Convert.FromHexString(cipher))
        );
        for (var at = 0; at < cipher.Length / 2; at++)
        {
            var changed = Convert.FromHexString(cipher);
            changed[at] ^= 1;
            Assert.Null(KerberosCipher.Decrypt(type, Convert.FromHexString(key), 2, changed));
            Assert.Null(KerberosCipher.Decrypt(type, Convert.FromHexString(key), 2, changed[..at]));
        }
    }

    // From the tests of Arla's and OpenAFS's rxkad.
    [Theory]
    [InlineData(
        "f0e1d2c3b4a59687",
        "fedcba9876543210",
        "00f00e1175e62382eeac98624451e484c359d8aa6460aef7d2d9137972a3450323b562d70cf527d1f8913cac442292ef"
    )]
    [InlineData(
        "fedcba9876543210",
        "f0e1d2c3b4a59687",
        "ca90f59dcbd4d23c01887f3e316e629dd8e057a3063a42582a28fe72522fdde01989091c2a8e8c94fcc768e488aade0f"
    )]
    public void Fcrypt_in_propagating_chaining(string key, string vector, string cipher)
    {
        var plain = "The quick brown fox jumps over the lazy dogs.\0\0\0"u8.ToArray();
        var (fcrypt, chain, data) = (
            new Fcrypt(Convert.FromHexString(key)),
            BinaryPrimitives.ReadUInt64BigEndian(Convert.FromHexString(vector)),
            plain.ToArray()
        );
        fcrypt.Encrypt(data, chain);
        Assert.Equal(cipher, Convert.ToHexStringLower(data));
        fcrypt.Decrypt(data, chain);
        Assert.Equal(plain, data);
    }
}
