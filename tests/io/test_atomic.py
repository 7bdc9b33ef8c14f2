import io
import os

import pytest

from somwidgets.io.atomic import atomic_write

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path, failure):
    def write_half():
        with atomic_write(tmp_path / "a") as file:
            file.write(b"half")
            raise failure

    (tmp_path / "a").write_text("old")
    with pytest.raises(failure):
        write_half()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_a_wrapper_may_close_the_file(tmp_path):
    with atomic_write(tmp_path / "a") as file, io.TextIOWrapper(file) as text:
        text.write("new")
    assert (tmp_path / "a").read_text() == "new"


def test_a_missing_folder_is_reported_under_the_name_given(tmp_path):
    with (
        pytest.raises(FileNotFoundError, match=r"map\.som'"),
        atomic_write(tmp_path / "no/map.som"),
    ):
        pass


@posix_only
def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "plain").touch()
    with atomic_write(tmp_path / "a"):
        pass
    assert (tmp_path / "a").stat().st_mode == (tmp_path / "plain").stat().st_mode


@posix_only
def test_a_replaced_file_keeps_its_permissions_and_links(tmp_path):
    (tmp_path / "a").touch(mode=0o600)
    (tmp_path / "link").symlink_to("a")
    with atomic_write(tmp_path / "link") as file:
        file.write(b"new")
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "a").read_text(), (tmp_path / "a").stat().st_mode & 0o777) == ("new", 0o600)
