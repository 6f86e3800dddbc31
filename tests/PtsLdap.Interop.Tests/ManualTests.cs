namespace PtsLdap.Interop.Tests;

/// <summary>
/// Runs the manual's shell examples, and compares their output. Each file in tests/manual/pages prepares a cell for some
/// of them. tests/manual/run-steps runs those that need a package.
/// </summary>
public sealed class ManualTests
{
    private static readonly string Folder = Repository.In("tests", "manual");

    public static TheoryData<string> Scenarios =>
        [.. Directory.GetFiles(Path.Combine(Folder, "pages")).Select(path => Path.GetFileName(path)).Order()];

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void The_examples_show_what_really_happens(string scenario) =>
        Assert.Contains("$ ", InCell.Run($"source '{Folder}/sections.sh'\nsource '{Folder}/pages/{scenario}'"));

    [Fact]
    public void Every_shell_example_is_run_or_says_why_not() =>
        Assert.Contains("sections have examples", Shell.Run(Path.Combine(Folder, "examples.py"), "coverage").Ok());
}
