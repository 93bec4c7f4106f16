"""The one place where input files are opened and their bytes become text."""

import codecs
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ARCHIVE_MEMBERS = 10_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 850, 866, 874, 932, 949, 950)]
_CODE_PAGES += ["gbk", "koi8_r", "mac_roman"]
_NOT_CP1252 = b"\x81\x8d\x8f\x90\x9d"
# Three high bytes in a row, or one that in cp1252 is no letter and no everyday mark.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|[^\x00-\x80\x91-\x97\x9c\xa0\xaa\xb0\xb2\xb4\xb5\xba\xc0-\xff]"
)
_SAMPLE_BYTES = 100_000
_OPENED: ContextVar[list[Path] | None] = ContextVar("opened", default=None)


class Text(NamedTuple):
    """A file's content with plain line ends, and its code page if that had to be guessed."""

    content: str
    guessed: str | None


@contextmanager
def recording() -> Iterator[list[Path]]:
    """Collects the absolute path of each file that is read inside the block, once."""
    opened: list[Path] = []
    token = _OPENED.set(opened)
    try:
        yield opened
    finally:
        _OPENED.reset(token)


def record(path: Path) -> None:
    """Count a file among the inputs, although another library opens it."""
    opened = _OPENED.get()
    if opened is not None and path.resolve() not in opened:
        opened.append(path.resolve())


def check_file(path: Path, max_bytes: int = MAX_FILE_BYTES) -> None:
    """Refuse what is missing, empty or too large, before anything is read."""
    try:
        if path.is_dir():
            raise ValueError(f"{path} is a folder; give a file in it.")
        size = path.stat().st_size
    except FileNotFoundError:
        raise ValueError(f"There is no file {path}; check its name and folder.") from None
    except OSError as error:
        raise ValueError(f"{path!s:.200} cannot be read: {error.strerror}.") from None
    if size > max_bytes:
        raise ValueError(
            f"{path} is {size / 1e6:,.0f} MB, past the limit of {max_bytes / 1e6:,.0f} MB; "
            "export only the rows and columns of the site."
        )
    record(path)


def head(path: Path) -> bytes:
    """The first bytes, which tell a binary format; none of a pipe, which can be read only once."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(16)
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}.") from None


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """A whole file, or pipe, within the size limit."""
    check_file(path, max_bytes)
    try:
        with path.open("rb") as file:
            data = file.read(path.stat().st_size or max_bytes + 1)
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > max_bytes:
        raise ValueError(f"{path} runs past the limit of {max_bytes / 1e6:,.0f} MB.")
    if not data:
        raise ValueError(f"{path} is empty; check that it was saved.")
    return data


def read_text(path: Path, encoding: str | None = None, max_bytes: int = MAX_FILE_BYTES) -> Text:
    """Decode by `encoding`, else by the byte-order mark, else as UTF-8, else by detection."""
    return decode(read_bytes(path, max_bytes), str(path), encoding)


def decode(data: bytes, name: str, encoding: str | None = None) -> Text:
    """See `read_text`; `name` is for messages."""
    guessed = None
    encoding = encoding or _marked_encoding(data)
    if encoding is None:
        try:
            data.decode("utf-8")
        except UnicodeDecodeError:
            guessed = _legacy_encoding(data)
    encoding = encoding or guessed or "utf-8"
    try:
        content = data.decode(encoding)
    except (LookupError, TypeError):
        raise ValueError(f"Unknown encoding {encoding!r}; give one such as cp1252.") from None
    except UnicodeError as error:
        raise ValueError(
            f"{name} is not {encoding} text ({error}); name its encoding with --encoding."
        ) from None
    # Old editors end a file with Ctrl-Z, and joined files keep their byte-order marks.
    content = content.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in content:
        raise ValueError(f"{name} is not a text file; save it as CSV, xlsx or GeoJSON.")
    return Text(content.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def open_archive(path: Path) -> zipfile.ZipFile:
    """A zip file (xlsx, KMZ, zipped Shapefile) that unpacks within the limits."""
    check_file(path)
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, NotImplementedError) as error:
        raise ValueError(f"{path} cannot be opened ({error}); save it again.") from None
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    if size > MAX_UNPACKED_BYTES or len(members) > MAX_ARCHIVE_MEMBERS:
        archive.close()
        raise ValueError(
            f"{path} unpacks to {size / 1e6:,.0f} MB in {len(members):,} files, past the limit of "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB or {MAX_ARCHIVE_MEMBERS:,} files; export only "
            "the site."
        )
    return archive


def missing_extra(path: Path, package: str) -> ValueError:
    """The refusal for a format whose reader is not installed."""
    return ValueError(
        f"Reading {path} needs {package}, which is in the gis extra; in the pymoo-wsn folder, "
        'run: pip install ".[gis]"'
    )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy_encoding(data: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    # On a few words the detector takes Spanish for Polish; lone accents are nearly always Western.
    if not _NOT_WESTERN.search(sample) and not any(byte in data for byte in _NOT_CP1252):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
