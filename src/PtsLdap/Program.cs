using PtsLdap;

var terminal = Terminal.OfProcess();
try
{
    var (program, words) = Invocation.Read(args);
    if (
        (
            program == "pts" ? words
            : words is ["pts", ..] ? words[1..]
            : null
        )
        is not { } ptsWords
    )
    {
        return CommandLine.RunAsync(words, terminal).GetAwaiter().GetResult();
    }

    // pts keeps its own grammar, and starts faster without the parser of the other commands, ICU, and HttpClient's metrics.
    AppContext.SetSwitch("System.Globalization.Invariant", true);
    AppContext.SetSwitch("System.Diagnostics.Metrics.Meter.IsSupported", false);
    AppContext.SetSwitch("System.Net.Http.EnableActivityPropagation", false);
    return Pts.Run(ptsWords, terminal);
}
finally
{
    terminal.Flush();
}
