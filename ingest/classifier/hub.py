"""Finding an encoder's files: in a folder, in the Hugging Face cache, or on the hub."""

import logging
from contextlib import suppress
from pathlib import Path

from huggingface_hub import HfApi, snapshot_download
from huggingface_hub.errors import HFValidationError, RepositoryNotFoundError
from huggingface_hub.utils import validate_repo_id  # type: ignore[attr-defined]

from graph.errors import StubbornError
from graph.spelling import setting

_log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 10
_DATA_FILES = ["*.json", "*.safetensors", "*.txt", "*.model", "*.codes"]


def encoder_folder(name: str) -> Path:
    """The folder of the encoder with this path or hub id, which is downloaded if need be."""
    folder = Path(name).expanduser()
    if not folder.is_dir():
        folder = _from_hub(name)
    if not (folder / "config.json").is_file():
        raise StubbornError(f"{name} holds no config.json, so it is not a model. {_other_ways()}")
    if not _has_weights(folder):
        raise StubbornError(
            f"{name} has no weights in a .safetensors file. Pickled weights (.bin) can run code, "
            "and are never opened: convert them with `save_pretrained`, or choose another encoder."
        )
    return folder


def _from_hub(name: str) -> Path:
    try:
        validate_repo_id(name)
    except HFValidationError:
        raise StubbornError(f"The encoder {name} is no folder or hub id. {_other_ways()}") from None
    with suppress(OSError):
        if _has_weights(cached := _snapshot(name, local_files_only=True)):
            return cached
    try:
        # One request without retries, so that a hub that cannot be reached fails at once.
        HfApi().model_info(name, timeout=_TIMEOUT_SECONDS)
        _log.info("Downloading the encoder %s.", name)
        return _snapshot(name, local_files_only=False)
    except RepositoryNotFoundError as error:
        raise StubbornError(
            f"There is no folder {name}, and the Hugging Face hub has no such model that you may "
            f"read (a private one needs HF_TOKEN). {_other_ways()}"
        ) from error
    # The hub's client passes on the errors of an HTTP library that differs between its releases.
    except Exception as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise StubbornError(
            f"The encoder {name} cannot be fetched from the Hugging Face hub ({cause}). "
            f"{_other_ways()}"
        ) from error


def _other_ways() -> str:
    return (
        f"Give a folder that holds a model with {setting('encoder', 'FOLDER')}, or use "
        f"{setting('encoder', 'scratch')}, which learns from the topic's own tweets and needs no "
        "download."
    )


def _snapshot(name: str, local_files_only: bool) -> Path:
    return Path(
        snapshot_download(
            name,
            allow_patterns=_DATA_FILES,
            ignore_patterns="*/*",
            local_files_only=local_files_only,
        )
    )


def _has_weights(folder: Path) -> bool:
    return any(folder.glob("*.safetensors"))
