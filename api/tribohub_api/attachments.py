"""The name under which a job's file is saved."""

import re
import unicodedata
from urllib.parse import quote

from tribohub_services.jobs import Job

_MOST_BYTES = 120


def disposition(job: Job, extension: str) -> str:
    """Content-Disposition by RFC 6266: a name in ASCII, and the true one where that differs."""
    reference = job.reference
    words = (reference.part_number, reference.part_number and reference.revision, job.label)
    own = unicodedata.normalize("NFC", " ".join(filter(None, words)))
    unaccented = unicodedata.normalize("NFKD", own.replace("ß", "ss")).encode("ascii", "ignore")
    plain, true = (_name(text, job, extension) for text in (unaccented.decode(), own))
    header = f'attachment; filename="{plain}"'
    return header if true == plain else f"{header}; filename*=UTF-8''{quote(true)}"


def _name(words: str, job: Job, extension: str) -> str:
    """Letters and digits alone are kept, so no system takes it for a path, a flag or a device."""
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else "-" for c in words)
    start = re.sub("-+", "-", kept).encode()[:_MOST_BYTES].decode(errors="ignore").strip("-")
    return f"{start}_{job.process_id}_{job.id[:8]}.{extension}".removeprefix("_")
