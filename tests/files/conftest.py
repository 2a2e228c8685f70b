import pytest

from cedant import InputError


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="data.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def refusal():
    """Call a function that must refuse its input, and return the message."""

    def call(function, *args, **keys):
        with pytest.raises(InputError) as caught:
            function(*args, **keys)
        return str(caught.value)

    return call
