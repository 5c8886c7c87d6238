"""Teaching the transformer, by a fixed number of steps that a time budget may cut short."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from graph.progress import Progress
from ingest.classifier import hardware
from ingest.classifier.budget import Budget
from ingest.classifier.encoder import Encoder
from ingest.classifier.examples import Floats, Integers

_BATCH = 32
_HEAD_RATE = 1e-3
_WARM_UP = 0.1
_WIND_DOWN = 0.2  # the last share of a budget, in which the rate falls to 0 whatever the step
_LAYER_DECAY = 0.8
_MINILM_WIDTH = 384


@dataclass(frozen=True)
class Regime:
    """How an encoder learns. By default it makes `epochs` passes over the texts, and reads at
    most `most_reads` in all: many texts once teach more than a few texts often."""

    rate: float
    epochs: int
    most_reads: int
    pretrained: bool


FROM_SCRATCH = Regime(rate=2e-3, epochs=3, most_reads=60_000, pretrained=False)


def regime_for(encoder: Encoder) -> Regime:
    """The regime of a pretrained encoder: a wider one takes smaller steps, and a GPU reads more."""
    narrowness = min(1.0, _MINILM_WIDTH / encoder.network.body.config.hidden_size)
    most_reads = 12_000 if hardware.device().type == "cpu" else 120_000
    return Regime(rate=2e-4 * narrowness**2, epochs=2, most_reads=most_reads, pretrained=True)


@dataclass(frozen=True)
class Lesson:
    """Texts with the opinions that they should get, their weights, and how many to read."""

    texts: NDArray[np.object_]
    opinions: Floats | Integers
    weights: Floats
    reads: int


def fine_tune(
    encoder: Encoder,
    lesson: Lesson,
    regime: Regime,
    random: np.random.Generator,
    budget: Budget,
    progress: Progress,
) -> None:
    """Change the encoder's weights to lower the lesson's cross-entropy."""
    # `eval` turns dropout off: it is slow on a CPU, and so few passes do not need it.
    network, device = encoder.network.eval(), hardware.device()
    tokens = encoder.tokens(lesson.texts)
    opinions, weights = (
        torch.tensor(values, dtype=torch.float32, device=device)
        for values in (lesson.opinions, lesson.weights)
    )
    optimizer = torch.optim.AdamW(_parameter_groups(encoder, regime), fused=True)
    mixed = regime.pretrained and hardware.gains_from_bfloat16()
    steps = math.ceil(lesson.reads / _BATCH)
    for step, rows in zip(range(steps), _batches(tokens, random), strict=False):
        progress("Training the transformer", step, steps)
        if not (share := _rate_share(step / steps, steps, budget)):
            break
        for group in optimizer.param_groups:
            group["lr"] = share * group["full_rate"]
        inputs, mask = _padded([tokens[row] for row in rows], encoder.padding)
        with torch.autocast("cuda" if device.type == "cuda" else "cpu", torch.bfloat16, mixed):
            logits = network(inputs.to(device), mask.to(device)).float()
        loss = torch.nn.functional.binary_cross_entropy_with_logits(
            logits, opinions[rows], weights[rows], reduction="sum"
        )
        (loss / _BATCH).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.step()
        optimizer.zero_grad()


def _rate_share(done: float, steps: int, budget: Budget) -> float:
    """The clock plays no part until the budget is nearly spent, so a seed repeats its result."""
    by_step = min((done + 1 / steps) / _WARM_UP, (1 - done) / (1 - _WARM_UP), 1.0)
    by_clock = budget.left / (_WIND_DOWN * budget.seconds) if budget.seconds else 0.0
    if by_clock < by_step:
        budget.hit()
    return min(by_step, by_clock)


def _parameter_groups(encoder: Encoder, regime: Regime) -> list[dict[str, Any]]:
    """A pretrained encoder keeps its embeddings, and its lower layers change the least."""
    top = getattr(encoder.network.body.config, "num_hidden_layers", 1) - 1
    groups: dict[float, list[torch.nn.Parameter]] = {}
    for name, parameter in encoder.network.named_parameters():
        rate = regime.rate
        if regime.pretrained:
            parameter.requires_grad_("embed" not in name)
            if name.startswith("head."):
                rate = _HEAD_RATE
            elif layer := re.search(r"\.(\d+)\.", name):
                rate *= _LAYER_DECAY ** (6 * (1 - (int(layer[1]) + 1) / (top + 1)))
        groups.setdefault(rate, []).append(parameter)
    return [{"params": parameters, "full_rate": rate} for rate, parameters in groups.items()]


def _batches(tokens: list[list[int]], random: np.random.Generator) -> Iterator[list[int]]:
    """Pass after pass of batches of about equal length, in random order."""
    lengths = np.array([len(row) for row in tokens])
    while True:
        order = np.argsort(lengths + random.uniform(0, 6, len(lengths)))
        for start in random.permutation(range(0, len(order), _BATCH)):
            yield order[start : start + _BATCH].tolist()


def _padded(rows: list[list[int]], padding: int) -> tuple[torch.Tensor, torch.Tensor]:
    lengths = torch.tensor([len(row) for row in rows])
    width = int(lengths.max())
    inputs = torch.tensor([row + [padding] * (width - len(row)) for row in rows])
    return inputs, (torch.arange(width) < lengths[:, None]).long()
