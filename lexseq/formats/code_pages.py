"""Text in a Windows code page, which the file does not name."""

import re
from contextlib import suppress

from lexseq.errors import InputError

_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp932", "gbk", "cp949"]
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# Read as Western, other Latin pages put symbols inside words, and other scripts give runs of accents.
_SYMBOL_IN_WORD = re.compile(r"[^\W\d][£¥¹³¼½¾¿¡¢¤¦¨¬¯±¶¸ƒˆ˜†‡‰][^\W\d]|[£¥¹³¼½¾][a-z]{3}")
_RUN = re.compile(rb"[\x80-\xff]{3,}")


def decode_code_page(data: bytes) -> str:
    """Decode as Western (cp1252) unless that garbles words; then as the page that fits them best."""
    words = list(dict.fromkeys(word for word in _WORD.findall(data) if not word.isascii()))
    for word in words:
        with suppress(UnicodeDecodeError):
            if re.search("[À-ÿ]", word.decode()):
                line = data.count(b"\n", 0, data.index(word)) + 1
                raise InputError(f"Line {line} is UTF-8, but other parts of the file are not. Save it all as UTF-8.")
    sample = b" ".join(words[:2000])
    mostly_runs = 2 * sum(map(len, _RUN.findall(sample))) > len(sample)
    has_symbols = bool(_SYMBOL_IN_WORD.search(sample.decode("cp1252", "replace")))
    if not mostly_runs and not has_symbols:
        with suppress(UnicodeDecodeError):
            return data.decode("cp1252")
    from charset_normalizer import from_bytes

    for match in from_bytes(sample, cp_isolation=_PAGES[1:] if has_symbols else _PAGES, preemptive_behaviour=False):
        with suppress(UnicodeDecodeError):
            return data.decode(match.encoding)
    line = data.count(b"\n", 0, data.index(words[0])) + 1
    raise InputError(f"Line {line} is not UTF-8, and its code page cannot be told. Save the file as UTF-8.")
