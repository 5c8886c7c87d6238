import json
from dataclasses import dataclass

import pytest

from graph.records import Follows, Tweet, User
from ingest.formats.inputs import open_inputs
from ingest.formats.options import ReadOptions
from ingest.problems import Rejection


@dataclass
class Read:
    inputs: list
    items: list

    def of(self, kind):
        return [item for item in self.items if isinstance(item, kind)]

    @property
    def users(self):
        return self.of(User)

    @property
    def tweets(self):
        return self.of(Tweet)

    @property
    def texts(self):
        return [tweet.text for tweet in self.tweets]

    @property
    def rejections(self):
        return self.of(Rejection)

    @property
    def rejected_lines(self):
        return [rejection.line for rejection in self.rejections]

    @property
    def follows(self):
        chunks = self.of(Follows)
        return [pair for c in chunks for pair in zip(c.followers, c.followees, strict=True)]

    @property
    def weights(self):
        """The last weight of each follow, or None."""
        return {
            (follower, followee): chunk.weights and chunk.weights[index]
            for chunk in self.of(Follows)
            for index, (follower, followee) in enumerate(
                zip(chunk.followers, chunk.followees, strict=True)
            )
        }

    @property
    def notes(self):
        return "\n".join(note for each in self.inputs for note in each.notes)


@pytest.fixture(scope="session")
def read_paths():
    def read_paths(*paths, **options):
        with open_inputs(paths, ReadOptions(**options)) as inputs:
            return Read(inputs, [item for each in inputs for item in each.items()])

    return read_paths


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Writes bytes, text, or a list of objects as JSON Lines, under a name that gives no hint."""
    folder = tmp_path_factory.mktemp("formats")

    def save(content):
        if isinstance(content, list):
            content = "".join(json.dumps(value) + "\n" for value in content)
        path = folder / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def read(save, read_paths):
    return lambda content, **options: read_paths(save(content), **options)
