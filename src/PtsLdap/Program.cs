using PtsLdap.Commands;
using PtsLdap.Pts;

var invocation = Invocation.Read(args);

var terminal = Terminal.OfProcess();
try
{
    var exitCode = Run(invocation, terminal);
    terminal.Flush();
    return exitCode;
}
catch (Exception fault)
{
    terminal.ReportFailure(fault);
    return 1;
}

static int Run(Invocation invocation, Terminal terminal)
{
    if (invocation.FindPtsWords() is not { } ptsWords)
    {
        return CommandLine.RunAsync(invocation.Words, terminal).GetAwaiter().GetResult();
    }

    // pts has its own grammar. It starts faster without the parser of the other commands, without ICU,
    // and without HttpClient's metrics and tracing.
    AppContext.SetSwitch("System.Globalization.Invariant", isEnabled: true);
    AppContext.SetSwitch("System.Diagnostics.Metrics.Meter.IsSupported", isEnabled: false);
    AppContext.SetSwitch("System.Net.Http.EnableActivityPropagation", isEnabled: false);
    return PtsCommand.Run(ptsWords, terminal);
}
