using System.Buffers.Binary;

namespace PtsLdap.Afs.Databases;

/// <summary>
/// The version of one of ubik's databases. Each commit changes it, and a restore can take it backwards.
/// </summary>
public readonly record struct UbikLabel(int Epoch, int Counter)
{
    /// <summary>Epoch 0 marks a file that is being replaced, and epoch 1 a new one that was never written.</summary>
    internal const int FirstValidEpoch = 2;

    /// <exception cref="InvalidDataException">
    /// The bytes are no database of ubik's, or one that ubik would not use.
    /// </exception>
    public static UbikLabel Read(ReadOnlySpan<byte> file)
    {
        if (file.Length < Prdb.UbikSize || !Prdb.Begins(file))
        {
            throw new InvalidDataException("offset 0: the file does not begin with the whole header of a prdb.DB0.");
        }

        var epoch = BinaryPrimitives.ReadInt32BigEndian(file[Prdb.UbikHeader.Epoch..]);
        if ((uint)epoch < FirstValidEpoch)
        {
            throw new InvalidDataException(
                $"offset {Prdb.UbikHeader.Epoch}: the label has the epoch {epoch}, "
                    + "so the file is new or being replaced. "
                    + "Use the file of the sync site, which 'udebug HOST 7002' names."
            );
        }

        return new UbikLabel(epoch, BinaryPrimitives.ReadInt32BigEndian(file[Prdb.UbikHeader.Counter..]));
    }

    public override string ToString() => $"{Epoch}.{Counter}";
}
