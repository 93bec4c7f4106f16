import os

import pytest

from pymoo_wsn.io.results.atomic import write_atomically, write_together


def test_text_is_utf8_with_its_own_line_ends_in_a_new_folder(tmp_path):
    write_atomically(tmp_path / "a" / "b.txt", "é\n\r\n")
    assert (tmp_path / "a" / "b.txt").read_bytes() == b"\xc3\xa9\n\r\n"
    assert os.listdir(tmp_path / "a") == ["b.txt"]


def test_permissions_are_those_of_an_ordinary_file(tmp_path):
    write_atomically(tmp_path / "ours", b"")
    (tmp_path / "plain").write_bytes(b"")
    assert (tmp_path / "ours").stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_failure_on_the_second_file_changes_neither(tmp_path, monkeypatch, failure):
    first, second = tmp_path / "first", tmp_path / "second"
    write_together({first: "old", second: "old"})
    calls = []

    def fsync(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise failure

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(failure):
        write_together({first: "new", second: "new"})
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {"first": "old", "second": "old"}
