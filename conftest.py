"""Settings for every test folder and for the doctests."""

import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def private_store(tmp_path_factory):
    """Tests neither read nor write the user's own store."""
    os.environ["SSPI_VERIFY_CACHE"] = str(tmp_path_factory.mktemp("store"))
