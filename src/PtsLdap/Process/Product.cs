using System.Reflection;

namespace PtsLdap;

internal static class Product
{
    public static string Version =>
        typeof(Product)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()
            ?.InformationalVersion.Split('+')[0]
        ?? "";

    public static string Title => $"PtsLdap {Version}";
}
