"""File names that are never input: what operating systems leave behind, and unfinished uploads.

A path is relative to the inbox, folder or zip that holds it.
"""

import re

_FLAGS = re.IGNORECASE | re.DOTALL | re.VERBOSE
_SYSTEM = re.compile(
    r"""
    (eh)?thumbs\.db | desktop\.ini | \$recycle\.bin | system\ volume\ information  # Windows
    | .*zone\.identifier | .*:\$data  # its streams, as WSL and Samba show them
    | .*[:\uf03a](com\.(apple|dropbox)\..* | afp_\w+ | encryptable | mshield | smartscreen)
    | __macosx | \._.* | icon\r
    | @eadir | .*@syno(eastream|resource) | \#recycle | @recycle | \#snapshot  # Synology, QNAP
    | lost\+found | __pycache__
    """,
    _FLAGS,
)
_OF_EDITORS = re.compile(
    r"~\$.* | ~[^.]*\.tmp | \#.*\# | .*~ | 4913 | .*\.(sw[a-p] | bak | orig | xlk)", _FLAGS
)
_UPLOAD = re.compile(
    r"""
    (?P<suffixed>.+) \. (part | partial | filepart | tmp | temp | (cr|op)?download)
    | \. (?P<rsync>[^.].*\..+) \. [a-z0-9]{6}
    | \.~tmp~ | \.rsync-partial  # the folders in which rsync keeps files back
    """,
    _FLAGS,
)


def _steps(path: str) -> list[str]:
    return [step for step in re.split(r"[/\\]", path) if step not in ("", ".")]


def _is_upload(name: str) -> bool:
    if name == ".~tmp~":
        return True
    return bool(_UPLOAD.fullmatch(name)) and not (
        _SYSTEM.fullmatch(name) or _OF_EDITORS.fullmatch(name)
    )


def why_no_input(name: str) -> str | None:
    """For clutter and for an upload under way: what its name is."""
    if name.startswith("."):
        return "a hidden name"
    if _SYSTEM.fullmatch(name):
        return "a system file"
    if _OF_EDITORS.fullmatch(name) or _UPLOAD.fullmatch(name):
        return "a temporary name"
    return None


def is_clutter(path: str) -> bool:
    """Whether it can be passed over in silence."""
    return any(why_no_input(step) and not _is_upload(step) for step in _steps(path))


def is_unfinished(path: str) -> bool:
    """Whether it has the name that a program gives a file until all of it has arrived."""
    return not is_clutter(path) and any(map(_is_upload, _steps(path)))


def finished_name(path: str) -> str:
    """The name, without its folders, that an upload will have once it is complete."""
    name = _steps(path)[-1]
    if match := _UPLOAD.fullmatch(name):
        return match["suffixed"] or match["rsync"] or name
    return name
