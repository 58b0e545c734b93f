import pytest


@pytest.fixture(autouse=True)
def _hydra_composes_once(request, monkeypatch):
    """Hydra composes each command's config an extra time, only to read `hydra.mode`. Only its own tests set that."""
    if request.path.name != "test_hydra.py":
        monkeypatch.setattr("hydra._internal.hydra.Hydra.get_mode", lambda *arguments, **options: None)
