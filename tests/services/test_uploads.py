"""Storing, using, pruning and backing up uploads, on real databases."""

import hashlib
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import delete, func, select, update

from tests.impulse import PROCESS
from tests.servers import tribohub
from tests.services.steps import claim, move_back, submit
from tribohub_services import backup, checkpoint_store, jobs, pruning, tables
from tribohub_services.checkpoint_store import Checkpoint
from tribohub_services.database import opened
from tribohub_services.schemas import InvalidRequestError
from tribohub_services.uploads import storing
from tribohub_services.uploads.reading import NoSuchUploadError, open_upload
from tribohub_services.workers import Worker

LARGE = random.Random(1).randbytes(2 * storing.PART_BYTES + 5)


def store(engine, data):
    return storing.store(engine, [data], None, None).id


def table(engine, load):
    return {"load": {"upload": store(engine, b"time,load\n0,0\n1,%d\n" % load)}}


def parts(engine):
    with engine.connect() as connection:
        return connection.scalar(select(func.count()).select_from(tables.upload_parts))


def test_twins_store_one_copy_which_reads_from_any_place(engine):
    with ThreadPoolExecutor(4) as pool:
        (upload,) = set(pool.map(store, [engine] * 4, [LARGE] * 4))
    assert (upload, parts(engine)) == (hashlib.sha256(LARGE).hexdigest(), 3)
    file = open_upload(engine, upload)
    assert file.read() == LARGE
    file.seek(-10, 2)
    assert file.read() == LARGE[-10:]


def test_what_a_crash_left_half_stored_is_no_upload_until_it_is_sent_again(engine):
    upload = store(engine, LARGE)
    with engine.begin() as connection:
        connection.execute(update(tables.uploads).values(whole=False))
        connection.execute(delete(tables.upload_parts).where(tables.upload_parts.c.number == 1))
    with pytest.raises(NoSuchUploadError):
        open_upload(engine, upload)
    assert open_upload(engine, store(engine, LARGE)).read() == LARGE


def test_pruning_keeps_an_upload_that_is_young_or_that_a_kept_job_used(engine, database_url):
    gone, kept, _ = table(engine, 1), table(engine, 2), store(engine, LARGE)
    for inputs in (gone, kept):
        jobs.dismiss(engine, submit(engine, inputs, PROCESS))
    submit(engine, kept, PROCESS)
    for column in (*tables.jobs.c["created", "dismissed"], tables.uploads.c.touched):
        move_back(engine, column, days=100)
    young = table(engine, 3)
    for flags in (["--dry-run"], []):
        done = tribohub("prune", "--older-than", "90d", *flags, TRIBOHUB_DATABASE_URL=database_url)
        assert " 2 uploads " in done.stdout
    assert parts(engine) == 2
    assert [submit(engine, inputs, PROCESS).cached for inputs in (kept, young)] == [True, False]
    with pytest.raises(InvalidRequestError, match=r"load\.upload: There is no such upload"):
        submit(engine, gone, PROCESS)


def test_a_file_that_is_sent_again_while_it_is_pruned_stays_whole(engine):
    for _ in range(3):
        store(engine, LARGE)
        with ThreadPoolExecutor(1) as pool:
            pruned = pool.submit(pruning.prune, engine, tables.now())
            upload = store(engine, LARGE)
        pruned.result()
        assert open_upload(engine, upload).read() == LARGE


def test_a_backup_holds_the_uploads_and_the_saved_states(engine, tmp_path):
    upload, job = store(engine, LARGE), submit(engine, table(engine, 1), PROCESS)
    claim(engine, Worker("worker", {PROCESS.id: PROCESS.version})).save(Checkpoint(LARGE, 2.5))
    backup.back_up(engine, tmp_path / "backup.db")
    backup.restore(url := f"sqlite:///{tmp_path}/restored.db", tmp_path / "backup.db")
    with opened(url) as restored:
        assert open_upload(restored, upload).read() == LARGE
        assert checkpoint_store.latest(restored, job.id) == Checkpoint(LARGE, 2.5)
        assert pruning.would_prune(restored, tables.now()).uploads == 1


def test_with_no_server_an_upload_is_refused_and_a_path_always_is():
    for load, cause in (({"upload": "0" * 64}, "Only a server"), ({"file": "a.csv"}, "no paths")):
        with pytest.raises(InvalidRequestError, match=cause):
            PROCESS.normalise({"load": load})
