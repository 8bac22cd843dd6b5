import pytest

from kclib.errors import InputError
from kclib.read import read_study

HEAD = 'format = 1\ntitle = "A study"\nquantity = "mass fraction"\n'
ROOT = '[[comparison]]\nid = "K1"\nresults = "k1.csv"\nestimator = "median"\n'


@pytest.fixture
def table(tmp_path):
    """Save text or bytes as a table, and read it as a study."""

    def read(content, name="results.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_study(tmp_path / name)

    return read


@pytest.fixture
def results(table):
    return lambda content: table(content).comparisons[0].results


@pytest.fixture
def study(tmp_path):
    """Read a study with the root K1.

    `top` adds keys to the study and `root` adds keys to K1. `files` adds or replaces files.
    """

    def read(top="", root="", files=None):
        folder = tmp_path / "study"
        standard = {
            "study.toml": f"{HEAD}{top}\n{ROOT}{root}\n",
            "k1.csv": "lab,value,u\nA,1.0,0.1\nB,1.1,0.1\n",
        }
        for name, content in (standard | (files or {})).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_study(folder)

    return read


@pytest.fixture
def refusal():
    """The message with which a call is refused."""

    def message(call, *args, **options):
        with pytest.raises(InputError) as caught:
            call(*args, **options)
        return str(caught.value)

    return message
