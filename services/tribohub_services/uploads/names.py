"""What an upload is called, for people."""

from sqlalchemy import Engine, select

from tribohub_services.tables import uploads


def name_of(engine: Engine, upload_id: str) -> str:
    """The name under which it first came, or else the start of its id."""
    wanted = upload_id.strip().lower().replace("\0", "")
    with engine.connect() as connection:
        name: str | None = connection.scalar(select(uploads.c.name).where(uploads.c.id == wanted))
    return name or f"File {wanted[:12]}"
