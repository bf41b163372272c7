from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def public_data():
    """Public files that may not be redistributed, kept in a folder beside the checkout."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data files are not beside this checkout")
    return folder
