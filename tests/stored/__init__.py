"""Small databases in each format that Tribohub has had. Never change one; add the next.

NNNN.db.gz is the SQLite database of a real server at that revision, copied while a film was being
solved and another waited. NNNN.json.gz holds what that server answered, with its address removed:
`answers` by path, the `sha256` of downloads, the `unfinished_films`, and its keys, receiver,
`uploads` and the loads of `unfinished_batches`, if the format has them. The keys open nothing but
this file. None holds a saved state, which would suit only one version of its process.
"""

import gzip
import json
from pathlib import Path

_HERE = Path(__file__).parent
REVISIONS = sorted(file.name[:4] for file in _HERE.glob("*.db.gz"))


def unpack(revision, file):
    """Writes the database to `file`, and returns the record of it."""
    file.parent.mkdir(exist_ok=True)
    file.write_bytes(gzip.decompress((_HERE / f"{revision}.db.gz").read_bytes()))
    return json.loads(gzip.decompress((_HERE / f"{revision}.json.gz").read_bytes()))
