import subprocess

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


@pytest.fixture
def mount_rights():
    probe = subprocess.run(
        "unshare --mount --net true", shell=True, capture_output=True, check=False
    )
    if probe.returncode != 0:
        pytest.skip("it needs the rights to make mounts and network namespaces")
