namespace PtsLdap.Testing;

/// <summary>What the machine must offer a test. ./test sees to it where it can; in CI a skip is a failure.</summary>
public static class Lab
{
    public static string? Folder => Environment.GetEnvironmentVariable("AFS_LAB");

    public static void Require() =>
        Assert.SkipWhen(
            Folder is null,
            "Needs the lab: run ./test as root on Linux, which runs the tests inside tests/lab/cell."
        );

    public static void Require(string program) =>
        Assert.SkipWhen(Shell.Find(program) is null, $"Needs {program}, which ./test installs on Debian and Ubuntu.");
}
