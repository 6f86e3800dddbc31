using Microsoft.Extensions.Options;

namespace PtsLdap.Storage.Hosting;

/// <summary>Validates options with the section's own list of problems.</summary>
internal sealed class SettingsValidator<TSettings>(Func<TSettings, IEnumerable<string>> problemsOf)
    : IValidateOptions<TSettings>
    where TSettings : class
{
    public ValidateOptionsResult Validate(string? name, TSettings options)
    {
        var problems = problemsOf(options).ToList();
        return problems.Count == 0 ? ValidateOptionsResult.Success : ValidateOptionsResult.Fail(problems);
    }
}
