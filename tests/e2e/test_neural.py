"""The papers' networks, for a few steps on made-up images."""

import gzip
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import BUILD

NEURAL = BUILD / "runs/neural"
pytestmark = pytest.mark.skipif(not NEURAL.exists(), reason="the target neural is not built")


def idx(array):
    return np.array([0x800 + array.ndim, *array.shape], ">u4").tobytes() + array.tobytes()


@pytest.fixture(autouse=True)
def images(in_scratch_folder):
    """An image's brightness gives its class away. One part is compressed, and one plain."""
    labels = (np.arange(200) % 2).astype(np.uint8)
    pixels = np.random.default_rng(1).integers(0, 50, (200, 28, 28)) + 200 * labels[:, None, None]
    for name, array in [("images-idx3", pixels.astype(np.uint8)), ("labels-idx1", labels)]:
        Path(f"train-{name}-ubyte.gz").write_bytes(gzip.compress(idx(array)))
        Path(f"t10k-{name}-ubyte").write_bytes(idx(array))


def neural(words):
    command = ["mpirun", "-n", "2", NEURAL, *words.split(), "--data=.", "--batch=16", "--checks=1"]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)


@pytest.mark.parametrize("experiment", ["gaussians", "conditional-gan", "attention-gan"])
def test_two_steps_change_a_gan_s_samples(experiment):
    done = neural(f"{experiment} --width 2 --steps 2 --samples samples")
    assert done.returncode == 0, done.stderr
    before, after = np.fromfile("samples", np.float32).reshape(2, -1)
    assert 1e-4 < np.abs(after - before).max() < 1


def test_the_resnet_tells_bright_images_from_dark_ones():
    done = neural("resnet --width 4 --steps 20 --method gda --step 0.1")
    assert json.loads(done.stdout.splitlines()[-1])["test_accuracy"] == 1


@pytest.mark.parametrize("name", ["train-images-idx3-ubyte.gz", "t10k-labels-idx1-ubyte"])
def test_a_cut_off_file_is_named(name):
    Path(name).write_bytes(Path(name).read_bytes()[:-30])
    done = neural("resnet")
    assert done.returncode == 2
    assert name.removesuffix(".gz") in done.stderr
