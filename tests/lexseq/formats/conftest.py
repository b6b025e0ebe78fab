import pytest

import lexseq


@pytest.fixture
def load(tmp_path):
    """Read text or bytes as a file with the given suffix."""

    def load(content, suffix=".csv"):
        path = tmp_path / f"jobs{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return lexseq.read(path)

    return load


@pytest.fixture
def refusal(load, tmp_path):
    """The message with which a file is refused, by reading or by the criteria given. It names the file once."""

    def refusal(content, suffix=".csv", criteria=None):
        with pytest.raises(lexseq.InputError) as caught:
            instance = load(content, suffix)
            if criteria:
                lexseq.solve(instance, criteria)
        message = str(caught.value)
        assert message.count(str(tmp_path / f"jobs{suffix}")) == 1
        return message.replace(str(tmp_path), "")

    return refusal
