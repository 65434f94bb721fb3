import pytest


@pytest.fixture
def folder(tmp_path):
    """Writes files, given by name, into one folder, and returns the folder."""

    def write(files):
        home = tmp_path / "instance"
        home.mkdir(exist_ok=True)
        for name, content in files.items():
            (home / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return home

    return write
