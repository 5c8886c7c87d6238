"""The transformer view: a tokenizer and a network, and the fast way to run them."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Self

import numpy as np
import torch
import transformers
from transformers import AutoTokenizer, PreTrainedTokenizerBase

from graph.batches import batches
from graph.errors import StubbornError
from graph.spelling import setting
from ingest.classifier import hardware
from ingest.classifier.examples import LONGEST_TEXT, Floats
from ingest.classifier.networks import Network, SequenceClassifier
from ingest.classifier.text import spelled_out

MOST_TOKENS = 128

# Its load reports would bury the product's own messages.
transformers.logging.set_verbosity_error()


class UnreadableEncoderError(StubbornError):
    """transformers cannot make a model of a folder's files."""


@dataclass(frozen=True)
class Encoder:
    """Reads texts, and gives the log-odds that each is pro."""

    tokenizer: PreTrainedTokenizerBase
    network: Network

    @classmethod
    def open(cls, folder: Path, make_network: Callable[[Path], Network]) -> Self:
        """The model in this folder. No code that comes with it is run."""
        try:
            network = make_network(folder)
            tokenizer = AutoTokenizer.from_pretrained(
                folder, trust_remote_code=False, local_files_only=True
            )
        except (StubbornError, MemoryError):
            raise
        # Damaged files surface as errors of every kind, some of them from Rust.
        except Exception as error:
            cause = str(error).strip().partition("\n")[0]
            raise UnreadableEncoderError(
                f"The model in {folder} cannot be loaded: {cause} (Code that comes with a model "
                f"is never run.) Get its files again, or choose another {setting('encoder')}."
            ) from error
        if len(tokenizer) <= len(tokenizer.all_special_ids):
            raise UnreadableEncoderError(
                f"The model in {folder} has no tokenizer. Save the tokenizer's files beside it."
            )
        return cls(tokenizer, network.to(hardware.device()))

    def save(self, folder: Path) -> None:
        self.network.save(folder)
        self.tokenizer.save_pretrained(folder)

    def in_bfloat16(self) -> "Encoder":
        """A copy whose body computes in bfloat16. The head stays exact."""
        network = copy.deepcopy(self.network)
        torch.nn.Module.to(network.body, torch.bfloat16)
        return Encoder(self.tokenizer, network)

    def tokens(self, texts: Iterable[str]) -> list[list[int]]:
        """Each text's token numbers. A classifier taken as it is reads text as it is typed."""
        as_typed = isinstance(self.network, SequenceClassifier)
        positions = getattr(self.network.body.config, "max_position_embeddings", MOST_TOKENS + 2)
        found = self.tokenizer(
            [text[:LONGEST_TEXT] if as_typed else spelled_out(text) for text in texts],
            truncation=True,
            max_length=min(MOST_TOKENS, positions - 2),  # RoBERTa reserves two positions
            return_attention_mask=False,
            return_token_type_ids=False,
        )
        return [tokens or [self.padding] for tokens in found["input_ids"]]

    @property
    def padding(self) -> int:
        return int(self.tokenizer.pad_token_id or 0)

    def logits(self, texts: Iterable[str]) -> Floats:
        """Each text's logit. A batch holds texts of one length, so that it needs no padding."""
        tokens = self.tokens(texts)
        longest_first = sorted(range(len(tokens)), key=lambda row: -len(tokens[row]))
        work = [
            batch
            for length, rows in groupby(longest_first, key=lambda row: len(tokens[row]))
            for batch in batches(rows, hardware.tokens_per_batch() // length)
        ]
        logits, device = np.empty(len(tokens)), hardware.device()
        self.network.eval()

        @torch.inference_mode()
        def run(batch: list[int]) -> None:
            inputs = torch.from_numpy(np.array([tokens[row] for row in batch], np.int64))
            logits[batch] = self.network(inputs.to(device)).cpu().numpy()

        with hardware.batch_runners() as runners:
            list(runners.map(run, work))
        return logits

    def unknown_share(self, texts: Iterable[str]) -> float:
        """The share of the texts' tokens that the tokenizer does not know."""
        return float(np.mean(np.concatenate(self.tokens(texts)) == self.tokenizer.unk_token_id))
