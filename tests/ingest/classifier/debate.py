"""A tiny generated debate in which each side has words of its own."""

import random

from graph.records import Tweet, User

WORDS = {
    1: ["soleil", "#VoteYes", "💛", "été", "hope", "支持", "forward", "bright"],
    0: ["orage", "#VoteNo", "🌧", "hiver", "doubt", "反对", "backward", "gloomy"],
}
FILLER = ["the", "plan", "today", "council", "we", "town", "meeting", "about", "again", "road"]


def text_of(side, chance):
    words = chance.sample(WORDS[side], 2) + chance.sample(FILLER, 4)
    chance.shuffle(words)
    return " ".join(words)


def records(users=40, labelled=20, tweets=8, seed=0):
    """User n is on side n % 2, and the first `labelled` say so in their profiles."""
    chance = random.Random(seed)
    for number in range(users):
        side = number % 2
        says = ("Non merci", "Oui bien sûr")[side] if number < labelled else "Gardener"
        yield User(str(number), handle=f"user{number}", description=says)
        for post in range(tweets):
            yield Tweet(f"{number}-{post}", str(number), text_of(side, chance))


def labelled_file(path, count=200, seed=0, header="text,label", names=("0", "1")):
    chance = random.Random(seed)
    rows = [f"{text_of(n % 2, chance)},{names[n % 2]}" for n in range(count)]
    path.write_text("\n".join([header, *rows]), encoding="utf-8")
    return path


def tweet_opinions(topic):
    return dict(topic.read("MATCH (t:Tweet {topic: $topic}) RETURN t.id, t.opinion"))


def user_values(topic, name):
    return dict(topic.read("MATCH (u:User {topic: $topic}) RETURN u.id, u[$name]", name=name))
