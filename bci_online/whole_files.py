"""Writing a file whole or not at all. Every stored file is written through this."""

import os
import time
import uuid
from contextlib import suppress
from pathlib import Path

from bci_online.errors import UserError


def write_whole(path: Path, content: bytes | str) -> None:
    """A crash or a full disk leaves the old file or the new one. Text is written as UTF-8."""
    content = content.encode() if isinstance(content, str) else content
    target = path.resolve()  # a link goes on pointing at it
    draft = target.with_name(f".draft-{uuid.uuid4().hex}")
    try:
        if path.exists() and not path.is_file():  # such as a pipe, which cannot be replaced
            path.write_bytes(content)
            return
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def make_folder(path: Path) -> None:
    """With its parents, and for this user alone."""
    try:
        path.mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError as error:
        raise cannot_write(path, error) from error


def move(path: Path, new_path: Path) -> None:
    """In one step, replacing any file that is there."""
    try:
        path.replace(new_path)
    except OSError as error:
        raise cannot_write(new_path, error) from error


def dated(path: Path) -> Path:
    """A free name like this one, with the time before its suffix."""
    stem = f"{path.stem}-{time.strftime('%Y%m%d-%H%M%S')}"
    while (free := path.with_name(stem + path.suffix)).exists():
        stem += "_"
    return free


def set_aside(path: Path) -> None:
    """Keep a damaged file under another name, before a sound one takes its place."""
    move(path, dated(path.with_name(f"{path.name}.damaged")))


def cannot_write(path: Path, error: OSError) -> UserError:
    """The system's error in a user's words."""
    return UserError(
        f"Cannot write {path}: {error.strerror or 'the system refused it'}. Check that the folder "
        "is there and may be written to, and that its disk has space."
    )
