using PtsLdap.Features.Moving;

namespace PtsLdap.Web.Console;

/// <summary>Sends a CSV file one part at a time, so that a list of any length takes little memory.</summary>
internal sealed class CsvDownload : IDisposable
{
    private readonly MemoryStream _buffer = new();
    private readonly HttpContext _http;

    public CsvDownload(HttpContext http, string fileName, Func<Stream, Csv> open)
    {
        _http = http;
        http.Response.ContentType = "text/csv; charset=utf-8";
        http.Response.Headers.ContentDisposition = $"attachment; filename={fileName}";
        Csv = open(_buffer);
    }

    public Csv Csv { get; }

    /// <summary>Sends the rows that were written since the last call.</summary>
    public async Task SendAsync()
    {
        Csv.Flush();
        var bytes = _buffer.GetBuffer().AsMemory(0, (int)_buffer.Length);
        await _http.Response.Body.WriteAsync(bytes, _http.RequestAborted);
        _buffer.SetLength(0);
    }

    public void Dispose()
    {
        Csv.Dispose();
        _buffer.Dispose();
    }
}
