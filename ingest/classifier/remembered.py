"""The transformer's logits of the texts that it read in training, kept under hashes of them."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from safetensors.numpy import load_file, save_file

from ingest.classifier.examples import LONGEST_TEXT, Floats


@dataclass(frozen=True)
class Remembered:
    """Hashes in ascending order, and the logit of each."""

    hashes: NDArray[np.int64]
    logits: NDArray[np.float32]

    @classmethod
    def of(cls, texts: Iterable[str], logits: NDArray[np.float32]) -> Self:
        hashes, first = np.unique(_hashes(texts), return_index=True)
        return cls(hashes, logits[first])

    def recall(self, texts: Sequence[str], compute: Callable[[list[str]], Floats]) -> Floats:
        """Each text's logit. Those that are not remembered come from `compute`."""
        hashes = _hashes(texts)
        places = np.searchsorted(self.hashes, hashes) % len(self.hashes)
        logits = self.logits[places].astype(float)
        if len(unknown := np.flatnonzero(self.hashes[places] != hashes)):
            logits[unknown] = compute([texts[row] for row in unknown.tolist()])
        return logits

    def save(self, path: Path) -> None:
        save_file({"hashes": self.hashes, "logits": self.logits}, path)

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_file(path)
        return cls(arrays["hashes"], arrays["logits"])


def _hashes(texts: Iterable[str]) -> NDArray[np.int64]:
    digests = (hashlib.blake2b(text[:LONGEST_TEXT].encode(), digest_size=8) for text in texts)
    return np.frombuffer(b"".join(each.digest() for each in digests), "<i8")
