namespace PtsLdap;

internal enum Arity
{
    None,
    One,
    Many,
}

/// <param name="Value">What its values are, for the help.</param>
/// <param name="WholeOnly">Takes no abbreviation and no place among the positional words, so that scripts for OpenAFS's pts mean the same here.</param>
internal sealed record Switch(
    string Name,
    Arity Arity,
    string Value,
    string Help,
    bool Required = false,
    bool WholeOnly = false
);

internal sealed record Subcommand(
    string Name,
    string[] Aliases,
    string Summary,
    Switch[] Switches,
    Func<PtsSession, Arguments, bool> Run
);

/// <summary>The values that a command line gave to each switch.</summary>
internal sealed class Arguments(Dictionary<string, List<string>> values)
{
    public bool Has(string name) => values.ContainsKey(name);

    public IReadOnlyList<string> All(string name) => values.GetValueOrDefault(name) ?? [];

    public string? One(string name) => All(name) is [var value] ? value : null;

    public string Required(string name) => All(name)[0];
}

/// <summary>The grammar of AFS commands: single dashes, shortest abbreviations, and switches that may be left out while their values come in order.</summary>
internal static class Grammar
{
    /// <summary>The subcommands that a word may mean.</summary>
    public static List<Subcommand> Find(IReadOnlyList<Subcommand> suite, string word) =>
        suite.Where(command => command.Name == word || command.Aliases.Contains(word)).ToList() is [_] exact
            ? exact
            :
            [
                .. suite.Where(command =>
                    command.Aliases.Append(command.Name).Any(name => name.StartsWith(word, StringComparison.Ordinal))
                ),
            ];

    /// <exception cref="UserException">In the words of OpenAFS's pts, which scripts may look for.</exception>
    public static Arguments Parse(Subcommand command, IEnumerable<string> words)
    {
        var values = new Dictionary<string, List<string>>();
        var places = command
            .Switches.Where(candidate => candidate.Arity != Arity.None && !candidate.WholeOnly)
            .ToList();
        var (current, positional) = (places.FirstOrDefault(), true);
        foreach (var word in words)
        {
            if (word is ['-'] or ['-', < '0' or > '9', ..])
            {
                var equals = word.LastIndexOf('=');
                var named = SwitchOf(command, equals < 0 ? word : word[..equals])
                    ?? throw new UserException(
                        $"Unrecognized or ambiguous switch '{word}'; type 'pts help {command.Name}' for detailed help"
                    );
                values.TryAdd(named.Name, []);
                if (named.Arity != Arity.None)
                {
                    (current, positional) = (named, false);
                }

                if (equals >= 0)
                {
                    Add(
                        named.Arity != Arity.None
                            ? named
                            : throw new UserException($"Switch '{named.Name}' doesn't take an argument"),
                        word[(equals + 1)..]
                    );
                }

                continue;
            }

            Add(current ?? throw new UserException("Too many arguments"), word);

            // Without switches each value goes to the next place, except that the last list takes all that are left.
            if (positional && current != places.LastOrDefault(place => place.Arity == Arity.Many))
            {
                current = places.ElementAtOrDefault(places.IndexOf(current) + 1) ?? current;
            }
        }

        foreach (
            var expected in values.ContainsKey("-help")
                ? []
                : command.Switches.Where(candidate => candidate.Arity != Arity.None)
        )
        {
            if (values.TryGetValue(expected.Name, out var given) ? given.Count == 0 : expected.Required)
            {
                throw new UserException(
                    given is null
                        ? $"Missing required parameter '{expected.Name}'"
                        : $" The field '{expected.Name}' isn't completed properly"
                );
            }
        }

        return new Arguments(values);

        void Add(Switch to, string value)
        {
            values.TryAdd(to.Name, []);
            values[to.Name]
                .Add(
                    to.Arity == Arity.Many || values[to.Name].Count == 0
                        ? value
                        : throw new UserException($"Too many values after switch {to.Name}")
                );
        }
    }

    /// <summary>Splits a line of a command file. Either kind of quote keeps spaces within a word.</summary>
    public static List<string> Split(string line)
    {
        var (words, quoted, inWord) = (new List<string>(), false, false);
        foreach (var c in line)
        {
            var separates = !quoted && c is ' ' or '\t';
            if (!separates && !inWord)
            {
                words.Add("");
            }

            inWord = !separates;
            if (c is '"' or '\'')
            {
                quoted = !quoted;
            }
            else if (inWord)
            {
                words[^1] += c;
            }
        }

        return words;
    }

    /// <summary>Reads a number as AFS commands do: decimal, hexadecimal after 0x, or octal after 0.</summary>
    public static int? Number(string text)
    {
        var digits = text.TrimStart(' ', '\t');
        (var sign, digits) = digits.StartsWith('-') ? (-1, digits[1..]) : (1, digits);
        (var radix, digits) = digits is ['0', 'x' or 'X', .. var hex]
            ? (16, hex)
            : (digits.StartsWith('0') ? 8 : 10, digits);
        var value = 0L;
        foreach (var digit in digits.Select(c => "0123456789abcdef".IndexOf(char.ToLowerInvariant(c))))
        {
            if (digit < 0 || digit >= radix || (value = (value * radix) + digit) > int.MaxValue)
            {
                return null;
            }
        }

        return digits.Length == 0 ? null : (int)(sign * value);
    }

    private static Switch? SwitchOf(Subcommand command, string word)
    {
        var name = word is ['-', '-', _, _, ..] ? word[1..] : word;
        return command.Switches.FirstOrDefault(candidate => candidate.Name == name)
            ?? (
                command
                    .Switches.Where(candidate =>
                        !candidate.WholeOnly && candidate.Name.StartsWith(name, StringComparison.Ordinal)
                    )
                    .ToList()
                    is [var only]
                    ? only
                    : null
            );
    }
}
