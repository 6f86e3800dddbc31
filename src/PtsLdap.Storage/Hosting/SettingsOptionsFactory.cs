using Microsoft.Extensions.Options;

namespace PtsLdap.Storage.Hosting;

/// <summary>Makes options from a section of the settings that has already been read, in place of a blank one.</summary>
internal sealed class SettingsOptionsFactory<TSettings>(
    TSettings settings,
    IEnumerable<IConfigureOptions<TSettings>> setups,
    IEnumerable<IPostConfigureOptions<TSettings>> postSetups,
    IEnumerable<IValidateOptions<TSettings>> validations
) : OptionsFactory<TSettings>(setups, postSetups, validations)
    where TSettings : class
{
    protected override TSettings CreateInstance(string name) => settings;
}
