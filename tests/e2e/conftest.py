import pytest
from harness import data_folder


@pytest.fixture
def data():
    folder = data_folder()
    if folder is None:
        pytest.skip("SADDLE_DATA_DIR is not set")
    return folder


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
