namespace PtsLdap.Pts;

/// <summary>
/// Reads the words after a subcommand as AFS commands do. A switch has a single dash and may be abbreviated.
/// Switches may be left out as long as their values come in order.
/// </summary>
internal sealed class ArgumentParser
{
    private readonly Subcommand _command;
    private readonly Dictionary<string, List<string>> _values = [];

    /// <summary>The switches that may be left out, in the order in which they then get their values.</summary>
    private readonly List<Switch> _positionalSwitches;

    /// <summary>The switch that gets the next value. It is null if the subcommand takes no values.</summary>
    private Switch? _current;

    /// <summary>This is true until the command line names a switch that takes values.</summary>
    private bool _isPositional = true;

    private ArgumentParser(Subcommand command)
    {
        _command = command;
        _positionalSwitches = command.Switches.Where(option => option.TakesValues && !option.NeedsFullName).ToList();
        _current = _positionalSwitches.FirstOrDefault();
    }

    /// <exception cref="UserException">The message is that of OpenAFS's pts, which scripts may look for.</exception>
    public static Arguments Parse(Subcommand command, IEnumerable<string> words)
    {
        var parser = new ArgumentParser(command);
        foreach (var word in words)
        {
            if (IsSwitch(word))
            {
                parser.ReadSwitch(word);
            }
            else
            {
                parser.ReadValue(word);
            }
        }

        var arguments = new Arguments(parser._values);
        if (!arguments.Has("-help"))
        {
            parser.CheckNothingIsMissing();
        }

        return arguments;
    }

    private static bool IsSwitch(string word)
    {
        var isNegativeNumber = word is ['-', >= '0' and <= '9', ..];
        return word.StartsWith('-') && !isNegativeNumber;
    }

    /// <summary>Reads <c>-switch</c> or <c>-switch=value</c>.</summary>
    private void ReadSwitch(string word)
    {
        var equalsAt = word.LastIndexOf('=');
        var hasValue = equalsAt >= 0;
        var typedName = hasValue ? word[..equalsAt] : word;
        if (FindSwitch(typedName) is not { } option)
        {
            throw new UserException(
                $"Unrecognized or ambiguous switch '{word}'; type 'pts help {_command.Name}' for detailed help"
            );
        }

        if (hasValue && !option.TakesValues)
        {
            throw new UserException($"Switch '{option.Name}' doesn't take an argument");
        }

        _values.TryAdd(option.Name, []);
        if (option.TakesValues)
        {
            _current = option;
            _isPositional = false;
        }

        if (hasValue)
        {
            AddValue(option, word[(equalsAt + 1)..]);
        }
    }

    private void ReadValue(string word)
    {
        if (_current is null)
        {
            throw new UserException("Too many arguments");
        }

        AddValue(_current, word);
        if (!_isPositional)
        {
            return;
        }

        // Each value goes to the next switch in order, except that the last list takes all values that are left.
        var lastList = _positionalSwitches.LastOrDefault(option => option.Arity == Arity.Many);
        if (_current == lastList)
        {
            return;
        }

        var nextIndex = _positionalSwitches.IndexOf(_current) + 1;
        if (nextIndex < _positionalSwitches.Count)
        {
            _current = _positionalSwitches[nextIndex];
        }
    }

    private void AddValue(Switch option, string value)
    {
        _values.TryAdd(option.Name, []);
        var values = _values[option.Name];
        if (option.Arity != Arity.Many && values.Count > 0)
        {
            throw new UserException($"Too many values after switch {option.Name}");
        }

        values.Add(value);
    }

    private void CheckNothingIsMissing()
    {
        foreach (var option in _command.Switches.Where(option => option.TakesValues))
        {
            var values = _values.GetValueOrDefault(option.Name);
            if (values is null && option.Required)
            {
                throw new UserException($"Missing required parameter '{option.Name}'");
            }

            if (values is { Count: 0 })
            {
                throw new UserException($" The field '{option.Name}' isn't completed properly");
            }
        }
    }

    /// <summary>The switch with this name, or else the only one that it abbreviates, or else null.</summary>
    private Switch? FindSwitch(string typedName)
    {
        // A name of two letters or more may also be written with two dashes.
        var hasTwoDashes = typedName is ['-', '-', _, _, ..];
        var name = hasTwoDashes ? typedName[1..] : typedName;
        if (_command.Switches.FirstOrDefault(option => option.Name == name) is { } exactMatch)
        {
            return exactMatch;
        }

        var matches = _command.Switches.Where(IsAbbreviatedByName).ToList();
        return matches.Count == 1 ? matches[0] : null;

        bool IsAbbreviatedByName(Switch option) =>
            !option.NeedsFullName && option.Name.StartsWith(name, StringComparison.Ordinal);
    }
}
