"""The parts of SQL Server's protocol, [MS-TDS], that bin/tds-mock needs."""
import io
import struct

# The kinds of request.
SQL_BATCH = 1
ATTENTION = 6
TRANSACTION = 14
LOGIN = 16
PRELOGIN = 18

# What a request of the kind TRANSACTION asks for.
BEGIN = 5
COMMIT = 7
ISOLATION_LEVELS = {2: "READ-COMMITTED", 3: "REPEATABLE-READ", 5: "SNAPSHOT"}

# The tokens of an answer.
COLUMN_METADATA = 0x81
ERROR = 0xAA
LOGIN_ACK = 0xAD
FEATURE_ACK = 0xAE
ROW = 0xD1
ENV_CHANGE = 0xE3
DONE = 0xFD
DONE_PROC = 0xFE
DONE_IN_PROC = 0xFF

# The feature with which a client reopens a lost connection by itself.
SESSION_RECOVERY = 1

# The fields of a DONE token.
DONE_MORE = 0x01
DONE_ERROR = 0x02
DONE_COUNT = 0x10
DONE_ATTENTION = 0x20
COMMAND_SELECT = 0xC1
COMMAND_UPDATE = 0xC5

# Each type is given as its TYPE_INFO. That of a number ends with its size.
COLLATION = bytes.fromhex("0904d00034")
NVARCHAR = b"\xe7\x40\x1f" + COLLATION
DATETIME2 = b"\x2a\x07"
BIGINT = b"\x26\x08"
INT = b"\x26\x04"
BIT = b"\x68\x01"

PRELOGIN_WITHOUT_ENCRYPTION = bytes.fromhex("00000b0006 0100110001 ff 100003e80000 02")
TRANSACTION_ID = b"\x08" + b"\x01" * 8
NULL_TEXT = 0xFFFF
TICKS_PER_DAY = 864_000_000_000
HEADER_SIZE = 8
PAYLOAD_SIZE = 4000


def requests(stream):
    """Joins packets, and yields the kind and the data of each request."""
    data = b""
    while True:
        header = stream.read(HEADER_SIZE)
        if len(header) < HEADER_SIZE:
            return
        kind, status, length = struct.unpack_from(">BBH", header)
        data += stream.read(length - HEADER_SIZE)
        is_last = status & 1
        if is_last:
            yield kind, data
            data = b""


def packets(answer, session):
    tabular_result = 4
    out = b""
    for start in range(0, len(answer), PAYLOAD_SIZE):
        payload = answer[start : start + PAYLOAD_SIZE]
        is_last = start + PAYLOAD_SIZE >= len(answer)
        out += struct.pack(">BBHHBB", tabular_result, is_last, len(payload) + HEADER_SIZE, session, 1, 0) + payload
    return out


def without_headers(data):
    return data[int.from_bytes(data[:4], "little") :]


def database_in_login(data):
    offset, length = struct.unpack_from("<HH", data, 68)
    return data[offset : offset + 2 * length].decode("utf-16le")


def read_executesql(data):
    """Gives the text and the named values of a call of sp_executesql. A time is given in ticks."""
    stream = io.BytesIO(data)
    stream.read(6)  # the procedure's number, and options
    parameters = []
    while stream.tell() < len(data):
        name = stream.read(2 * read_number(stream, 1)).decode("utf-16le")
        stream.read(1)  # whether it is an output
        parameters.append((name.lstrip("@"), read_value(stream)))
    (_, sql), _declarations, *values = parameters
    return sql, dict(values)


def read_number(stream, size):
    return int.from_bytes(stream.read(size), "little")


def read_value(stream):
    kind = read_number(stream, 1)
    if kind == NVARCHAR[0]:
        raw = read_text(stream)
        return None if raw is None else raw.decode("utf-16le")
    stream.read(1)  # the size or the scale
    raw = stream.read(read_number(stream, 1))
    if not raw:
        return None
    if kind == DATETIME2[0]:
        return int.from_bytes(raw[:-3], "little") + int.from_bytes(raw[-3:], "little") * TICKS_PER_DAY
    return int.from_bytes(raw, "little", signed=True)


def read_text(stream):
    is_chunked = read_number(stream, 2) == 0xFFFF
    stream.read(len(COLLATION))
    if not is_chunked:
        length = read_number(stream, 2)
        return None if length == NULL_TEXT else stream.read(length)
    if stream.read(8) == b"\xff" * 8:
        return None
    lengths = iter(lambda: read_number(stream, 4), 0)
    return b"".join(stream.read(length) for length in lengths)


def token(kind, body):
    return struct.pack("<BH", kind, len(body)) + body


def done(kind=DONE, status=0, count=0, command=0):
    return struct.pack("<BHHQ", kind, status, command, count)


def error(number, text, severity=11):
    state = 1
    no_server_procedure_or_line = bytes(6)
    body = struct.pack("<IBBH", number, state, severity, len(text)) + text.encode("utf-16le")
    return token(ERROR, body + no_server_procedure_or_line) + done(status=DONE_ERROR)


def asks_for_session_recovery(login):
    """Whether the first of the login's feature extensions is SESSIONRECOVERY."""
    has_extensions = login[27] & 0x10
    if not has_extensions:
        return False
    (pointer,) = struct.unpack_from("<H", login, 56)
    (features,) = struct.unpack_from("<I", login, pointer)
    return login[features] == SESSION_RECOVERY


def login_accepted(recovers_sessions):
    collation = token(ENV_CHANGE, b"\x07\x05" + COLLATION + b"\x00")
    tds_7_4 = bytes.fromhex("0174000004")
    server = b"\x04" + "mock".encode("utf-16le") + bytes([16, 0, 3, 232])
    no_state_and_end = bytes(4) + b"\xff"
    features = bytes([FEATURE_ACK, SESSION_RECOVERY]) + no_state_and_end if recovers_sessions else b""
    return collation + token(LOGIN_ACK, tds_7_4 + server) + features + done()


def transaction_begun():
    return token(ENV_CHANGE, b"\x08" + TRANSACTION_ID + b"\x00") + done()


def transaction_ended(is_commit):
    change = b"\x09" if is_commit else b"\x0a"
    return token(ENV_CHANGE, change + b"\x00" + TRANSACTION_ID) + done()


def result_set(types, rows):
    nullable_column = bytes(4) + b"\x01\x00"
    out = struct.pack("<BH", COLUMN_METADATA, len(types))
    out += b"".join(nullable_column + kind + b"\x00" for kind in types)
    for row in rows:
        out += bytes([ROW]) + b"".join(write_value(kind, value) for kind, value in zip(types, row))
    return out


def write_value(kind, value):
    if value is None:
        return struct.pack("<H", NULL_TEXT) if kind == NVARCHAR else b"\x00"
    if kind == NVARCHAR:
        raw = value.encode("utf-16le")
        return struct.pack("<H", len(raw)) + raw
    if kind == DATETIME2:
        days, ticks = divmod(value, TICKS_PER_DAY)
        return b"\x08" + ticks.to_bytes(5, "little") + days.to_bytes(3, "little")
    size = kind[1]
    return bytes([size]) + value.to_bytes(size, "little", signed=True)
