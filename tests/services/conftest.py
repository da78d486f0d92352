import pytest

from tribohub_services.database import connect, migrate


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/tribohub.db"
    return request.getfixturevalue("new_postgresql_database")()


@pytest.fixture
def engine(database_url):
    migrate(database_url)
    engine = connect(database_url)
    yield engine
    engine.dispose()
