using System.Net.Sockets;

namespace PtsLdap.Client;

/// <summary>Reads one answer of HTTP/1.1 (RFC 9112) from a socket.</summary>
internal sealed class HttpAnswerReader(Socket socket)
{
    private const int BufferBytes = 16 * 1024;
    private const int MaxLineLength = 64 * 1024;
    private const int NoContent = 204;

    private readonly byte[] _buffer = new byte[BufferBytes];
    private int _start;
    private int _end;

    /// <summary>Whether the connection cannot carry another call after this answer.</summary>
    public bool EndsConnection { get; private set; }

    /// <exception cref="InvalidDataException">The answer is cut short, or is not HTTP.</exception>
    public HttpAnswer Read()
    {
        if (ReadLine().Split(' ') is not [("HTTP/1.1" or "HTTP/1.0") and var version, var statusText, ..])
        {
            throw NotHttp();
        }

        var status = ParseNumber(statusText, NumberStyles.None);
        var headers = ReadHeaders();
        EndsConnection = version == "HTTP/1.0" || HasWord(headers, "Connection", "close");

        using var body = new MemoryStream();
        if (HasWord(headers, "Transfer-Encoding", "chunked"))
        {
            CopyChunks(body);
        }
        else if (headers.TryGetValue("Content-Length", out var length))
        {
            Copy(ParseNumber(length, NumberStyles.None), body);
        }
        else if (status != NoContent)
        {
            CopyUntilClosed(body);
        }

        return new HttpAnswer(status, body.ToArray());
    }

    private static InvalidDataException NotHttp() => new("its answer is not HTTP");

    private static bool HasWord(Dictionary<string, string> headers, string name, string word) =>
        headers.TryGetValue(name, out var value) && value.Contains(word, StringComparison.OrdinalIgnoreCase);

    private static int ParseNumber(string text, NumberStyles style) =>
        int.TryParse(text, style, CultureInfo.InvariantCulture, out var number) && number >= 0
            ? number
            : throw NotHttp();

    private Dictionary<string, string> ReadHeaders()
    {
        var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        for (var line = ReadLine(); line.Length > 0; line = ReadLine())
        {
            if (line.Split(':', count: 2) is not [var name, var value])
            {
                throw NotHttp();
            }

            headers[name] = value.Trim();
        }

        return headers;
    }

    private void CopyChunks(Stream to)
    {
        for (var size = ReadChunkSize(); size > 0; size = ReadChunkSize())
        {
            Copy(size, to);
            ReadLine();
        }

        // More headers may follow the last chunk.
        ReadHeaders();
    }

    private int ReadChunkSize() => ParseNumber(ReadLine().Split(';')[0], NumberStyles.AllowHexSpecifier);

    private void CopyUntilClosed(Stream to)
    {
        EndsConnection = true;
        while (TryFill())
        {
            Copy(_end - _start, to);
        }
    }

    private void Copy(int count, Stream to)
    {
        while (count > 0)
        {
            Fill();
            var part = Math.Min(count, _end - _start);
            to.Write(_buffer, _start, part);
            _start += part;
            count -= part;
        }
    }

    private string ReadLine()
    {
        var line = new StringBuilder();
        while (line.Length < MaxLineLength)
        {
            Fill();
            var character = (char)_buffer[_start++];
            if (character == '\n')
            {
                return line.ToString().TrimEnd('\r');
            }

            line.Append(character);
        }

        throw NotHttp();
    }

    private void Fill()
    {
        if (!TryFill())
        {
            throw new InvalidDataException("it closed the connection before its answer was complete");
        }
    }

    /// <returns>False if the buffer is empty, and the server has closed the connection.</returns>
    private bool TryFill()
    {
        if (_start == _end)
        {
            _start = 0;
            _end = socket.Receive(_buffer);
        }

        return _start < _end;
    }
}
