using CsCheck;

namespace PtsLdap.Protection.Tests;

public sealed class ValueTests
{
    [Fact]
    public void Any_bytes_without_a_NUL_survive_the_text_form()
    {
        var random = new PCG(1, 1);
        var names = Gen.OneOf(
            Gen.Byte[1, 255],
            Gen.Int[0, 4].Select(i => new byte[] { 0xEF, 0x9E, 0x80, 0xC3, 0xA9 }[i])
        ).Array[0, EntryName.MaxBytes];
        for (var i = 0; i < 5_000; i++)
        {
            var bytes = names.Generate(random, null, out _);
            Assert.Equal(bytes, EntryName.Parse(EntryName.TryCreate(bytes).ToString()!).Bytes.ToArray());
        }
    }

    [Fact]
    public void A_name_is_limited_in_bytes_not_characters()
    {
        Assert.NotNull(EntryName.TryParse(new string('é', 31)));
        Assert.Null(EntryName.TryParse(new string('é', 32)));
        Assert.Null(EntryName.TryParse("a\0b"));
    }

    [Fact]
    public void Every_set_of_flags_reads_back_from_its_letters()
    {
        for (var bits = 0; bits <= byte.MaxValue; bits++)
        {
            Assert.Equal(new PrivacyFlags((byte)bits), PrivacyFlags.TryParse(new PrivacyFlags((byte)bits).ToString()));
        }

        Assert.All(["somar", "SOMAR", "SOM", "S?M--", "M-S--"], text => Assert.Null(PrivacyFlags.TryParse(text)));
    }

    [Fact]
    public void An_id_set_behaves_as_a_sorted_set_across_its_chunks()
    {
        var random = new PCG(1, 2);
        var (set, model) = (IdSet.Empty, new SortedSet<EntryId>());
        foreach (
            var (adds, value) in Gen.Select(Gen.Int[0, 3], Gen.Int[-3_000, 3_000])
                .Array[20_000]
                .Generate(random, null, out _)
        )
        {
            var id = new EntryId(value);
            set = adds > 0 ? set.Add(id) : set.Remove(id);
            _ = adds > 0 ? model.Add(id) : model.Remove(id);
            Assert.Equal((model.Count, adds > 0), (set.Count, set.Contains(id)));
        }

        Assert.Equal(model, set);
        Assert.Equal(model.Where(id => id.Value > 17), set.After(new EntryId(17)));
        Assert.Equal(model, IdSet.Of([.. model.Reverse(), .. model]));
    }
}
