"""Real networks that lie beside a checkout, for the tests that can use them."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_file(relative):
    """The path of a real network; skips the test where the folder is missing."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in a folder 'shared' beside the checkout")
    return path
