using System.Reflection;

namespace PtsLdap.Platform;

/// <summary>The name and the version of the program.</summary>
internal static class Product
{
    public static string Version
    {
        get
        {
            // The build appends a plus sign and the id of the commit.
            var attribute = typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>();
            return attribute?.InformationalVersion.Split('+')[0] ?? "";
        }
    }

    public static string Title => $"PtsLdap {Version}";
}
