using System.ComponentModel;

namespace PtsLdap.Protection.Entries;

/// <summary>Lets the framework read <see cref="PrivacyFlags"/> from the settings.</summary>
internal sealed class PrivacyFlagsConverter : TypeConverter
{
    public override bool CanConvertFrom(ITypeDescriptorContext? context, Type sourceType) =>
        sourceType == typeof(string);

    public override object ConvertFrom(ITypeDescriptorContext? context, CultureInfo? culture, object value) =>
        PrivacyFlags.TryParse((string)value) ?? throw new FormatException("These are no privacy flags.");
}
