namespace PtsLdap.Testing;

/// <summary>Compares a text with a file in the repository, so that a change to it shows in review.</summary>
public static class Approved
{
    public static void Verify(string path, string text)
    {
        var (file, whole) = (Repository.In(path), $"{text.ReplaceLineEndings("\n").TrimEnd()}\n");
        if (Environment.GetEnvironmentVariable("PTSLDAP_APPROVE") == "1")
        {
            File.WriteAllText(file, whole);
        }

        var approved = File.Exists(file) ? File.ReadAllText(file) : "";
        var (gone, come) = (
            approved.Split('\n').Except(whole.Split('\n')).Take(10),
            whole.Split('\n').Except(approved.Split('\n')).Take(10)
        );
        Assert.True(
            approved == whole,
            $"{path} is stale. If the change is meant, run the tests with PTSLDAP_APPROVE=1.\n- {string.Join("\n- ", gone)}\n+ {string.Join("\n+ ", come)}"
        );
    }
}
