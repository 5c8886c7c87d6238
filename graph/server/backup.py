"""A home in one zip file: Neo4j's dump of the graph, the models and the pseudonym key."""

import json
import shutil
import tempfile
import zipfile
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from graph.arguments import AnyPath, as_path
from graph.database import Database
from graph.errors import FormatVersionError, StubbornError
from graph.files import replacing
from graph.home import home, locks_folder
from graph.inventory import topics
from graph.progress import Progress, silent
from graph.schema import ensure_schema
from graph.server import control, jars, java
from graph.server.config import ServerFolder

FORMAT = 1

_MANIFEST = "stubborn-backup.json"
_DUMP = "neo4j.dump"
_FILES = ("models", "pseudonym.key")


@dataclass(frozen=True)
class Backup:
    """A backup that was written."""

    file: Path
    bytes: int


@dataclass(frozen=True)
class Restored:
    """A home that was restored, and the folder that now holds what it replaced."""

    home: Path
    replaced: Path | None


def backup(file: AnyPath, progress: Progress = silent) -> Backup:
    """Write the home to a file. The server stops meanwhile, since a dump needs it down."""
    file = as_path(file, "file")
    if not ServerFolder.private().databases.exists():
        raise StubbornError(f"{home()} holds no database yet, so there is nothing to back up.")
    library = jars.install(jars.locked_jars(), progress)
    with replacing(file) as draft:
        draft.touch(mode=0o600)
        with (
            control.paused(progress) as folder,
            tempfile.TemporaryDirectory(dir=folder.root) as scratch,
            zipfile.ZipFile(draft, "w", strict_timestamps=False) as archive,
        ):
            progress("Writing the backup", 0, None)
            java.administer(folder, library, "database", "dump", "neo4j", f"--to-path={scratch}")
            archive.writestr(_MANIFEST, json.dumps({"format": FORMAT}))
            archive.write(Path(scratch, _DUMP), _DUMP)
            for name in _FILES:
                for path in (home() / name, *sorted((home() / name).rglob("*"))):
                    if path.is_file():
                        archive.write(path, path.relative_to(home()).as_posix())
    return Backup(file, file.stat().st_size)


def restore(file: AnyPath, replace: bool = False, progress: Progress = silent) -> Restored:
    """Make the home what the backup holds. What it held before is moved aside, not deleted."""
    file = as_path(file, "file")
    with tempfile.TemporaryDirectory(prefix="restoring-", dir=locks_folder().parent) as scratch:
        progress("Reading the backup", 0, None)
        staged = Path(scratch)
        _unpack(file, staged)
        if not replace and _holds_topics(progress):
            raise StubbornError(
                f"{home()} already holds topics. Add --replace to put the backup in their place, "
                "or set STUBBORN_HOME to a new folder."
            )
        new = ServerFolder(staged / "neo4j")
        new.configure()
        library = jars.install(jars.locked_jars(), progress)
        progress("Loading the backup", 0, None)
        java.administer(new, library, "database", "load", "neo4j", f"--from-path={staged}")
        with control.paused(progress):
            return Restored(home(), _swap_in(staged))


def _unpack(file: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(file) as archive:
            found = json.loads(archive.read(_MANIFEST))["format"]
            if found != FORMAT:
                raise FormatVersionError(f"The backup {file}", found, FORMAT)
            members = [archive.getinfo(_DUMP)]
            members += [m for m in archive.infolist() if m.filename.split("/")[0] in _FILES]
            if sum(member.file_size for member in members) > shutil.disk_usage(folder).free:
                raise StubbornError(f"The disk that holds {home()} has no room for {file}.")
            for member in members:
                Path(archive.extract(member, folder)).chmod(0o700 if member.is_dir() else 0o600)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError) as error:
        raise StubbornError(
            f"{file} is damaged, or was not written by `stubborn db backup`. Nothing was changed."
        ) from error


def _holds_topics(progress: Progress) -> bool:
    if not ServerFolder.private().databases.exists():
        return False
    with Database(control.start(progress)) as database:
        ensure_schema(database)
        return bool(topics(database))


def _swap_in(staged: Path) -> Path | None:
    aside = home() / f"replaced-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"
    for name in ("neo4j", *_FILES):
        if (home() / name).exists():
            aside.mkdir(exist_ok=True)
            (home() / name).rename(aside / name)
        if (staged / name).exists():
            (staged / name).rename(home() / name)
    return aside if aside.exists() else None
