import subprocess
import tempfile

import pytest
from harness import data_folder


@pytest.fixture
def data():
    folder = data_folder()
    if folder is None:
        pytest.skip("SADDLE_DATA_DIR is not set")
    return folder


@pytest.fixture(scope="session", autouse=True)
def own_mpi_session_folder():
    """Programs that start without mpirun would share one, and remove it under each other."""
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("OMPI_MCA_orte_tmpdir_base", folder)
        yield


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
