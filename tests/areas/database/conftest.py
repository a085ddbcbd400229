from tests.areas.service.conftest import (  # noqa: F401
    cluster,
    database,
    postgres,
    public,
    serve,
    sqlite,
    stack,
)
