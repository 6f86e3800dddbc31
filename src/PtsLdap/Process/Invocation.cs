namespace PtsLdap;

/// <summary>How the process was called.</summary>
internal static class Invocation
{
    /// <summary>The name by which it was called, and its arguments. The runtime hides both a link's name and bytes that are not UTF-8.</summary>
    public static (string Program, string[] Words) Read(string[] args)
    {
        if (!OperatingSystem.IsLinux() || !File.Exists("/proc/self/cmdline"))
        {
            return (Path.GetFileNameWithoutExtension(Environment.ProcessPath) ?? "", args);
        }

        var raw = EntryName.Decode(File.ReadAllBytes("/proc/self/cmdline")).Split('\0')[..^1];
        return (Path.GetFileName(raw[0]), raw.Length > args.Length ? raw[^args.Length..] : args);
    }
}
