"""Files as text."""

from pathlib import Path

from analytic.errors import FileError, MissingFileError, ModelError, suggestion


def read_text(path: Path) -> str:
    """The text of a UTF-8 file."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        beside = sorted(each.name for each in path.parent.glob("*.y*ml"))
        raise MissingFileError(
            f"there is no such file. {suggestion(path.name, beside)}".strip(), location=str(path)
        ) from None
    except OSError as error:
        raise FileError(f"the file cannot be read: {error.strerror}", location=str(path)) from None
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ModelError("the file is not in UTF-8. Save it with that encoding", location=f"{path}:{line}") from None


def write_text(path: Path, text: str) -> None:
    """Write a file whole, or leave it as it was."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.partial")
    try:
        if path.exists() and not path.is_file():
            path.write_text(text, encoding="utf-8")
            return
        try:
            draft.write_text(text, encoding="utf-8")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"the file cannot be written: {error.strerror}", location=str(path)) from None
