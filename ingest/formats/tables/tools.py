"""What is known of each collector's tables, beyond the usual names. A new tool is one entry."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ingest.formats.relations import Direction
from ingest.formats.tables.names import Names, header_keys, normal

_Headers = Mapping[str, str]


@dataclass(frozen=True)
class Tool:
    """A tool is known by `marks`, headers that its tables all have, and perhaps by their values.

    `tweets`, `users` and `follows` say what such a table holds, which may be several things. Each
    gives the headers of a field, best first, in place of the usual ones: "" for none. Fields that
    are not listed keep their usual names. With none of the three, the header decides as usual.
    """

    name: str
    marks: str
    tweets: _Headers | None = None
    users: _Headers | None = None
    follows: _Headers | None = None
    # A pattern that most values under this header match.
    looks: Mapping[str, str] = field(default_factory=dict)
    # A header whose values come again from row to row.
    repeats: str | None = None
    # The marks count only as they are spelled here; or only where the table has no other column.
    exact: bool = False
    bare: bool = False
    # By field: a pattern for the whole cell, and what such a cell stands for.
    rewrites: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # Relations that mean something else here than usual. `None` is no follow.
    relations: Mapping[str, Direction | None] = field(default_factory=dict)
    # Rows with no account or no text are ordinary here, so they are counted and not rejected.
    has_gaps: bool = False
    # A text is a JSON string; a list of whole posts; or a list of the pieces of one post.
    escapes_texts: bool = False
    lists_posts: bool = False
    splits_texts: bool = False
    # The other sheets of its workbook are summaries.
    owns_workbook: bool = False
    # What its rows are, if they are nothing to store.
    holds_instead: str = ""
    # Its JSON would pass for a platform's own.
    imitates_api: bool = False

    def names(self, kind: str) -> Names | None:
        """Its own names for the fields of `tweets`, `users` or `follows`, if it holds those."""
        headers: _Headers | None = getattr(self, kind)
        if headers is None:
            return None
        return {name: tuple(map(normal, words.split())) for name, words in headers.items()}


_RTWEET_IDS = dict.fromkeys(("id", "author", "retweeted", "followee"), (r"x(\d+)", r"\1"))
_GONE = r"\[(?:deleted|removed)\]"
_REDDIT_GONE = dict.fromkeys(("handle", "text"), (_GONE, ""))
_REDDIT = {"id": "id", "author": "", "handle": "author", "name": "", "description": ""}

TOOLS = (
    Tool(
        "minet",
        "uri user_did user_handle timestamp_utc",
        tweets={
            "id": "uri",
            "reposter": "repost_by_user_did",
            "reposter_handle": "repost_by_user_handle",
            "reposted_at": "repost_timestamp_utc repost_created_at",
        },
    ),
    Tool("minet", "timestamp_utc local_time user_screen_name text", tweets={"name": "user_name"}),
    Tool("twarc-csv", "author.username conversation_id", exact=True, tweets={}, escapes_texts=True),
    Tool(
        "twarc",
        "tweet_type retweet_or_quote_user_id",
        tweets={
            "post_type": "tweet_type",
            "retweeted": "retweet_or_quote_user_id",
            "retweeted_handle": "retweet_or_quote_screen_name",
        },
    ),
    Tool(
        "twint",
        "tweet username timezone user_rt_id retweet_id",
        tweets={"name": "name", "retweeted": "user_rt_id", "original_text": "user_rt"},
    ),
    Tool("snscrape or twscrape", "user.displayname date", tweets={}),
    Tool(
        "rtweet",
        "user_id status_id screen_name text",
        tweets={"name": "name", "description": "description"},
        rewrites=_RTWEET_IDS,
    ),
    Tool("rtweet", "user_id screen_name account_created_at", rewrites=_RTWEET_IDS),
    Tool("rtweet", "user_id", looks={"user_id": r"x\d{4,}"}, bare=True, rewrites=_RTWEET_IDS),
    *(
        Tool(
            "rtweet",
            "user user_id",
            bare=True,
            follows={"follower": "user", "followee": "user_id"},
            rewrites=_RTWEET_IDS,
            repeats=repeats,
            looks=looks,
        )
        # The same two headers may also pair each handle with its id.
        for repeats, looks in (("user", {}), (None, {"user_id": r"x\d+"}))
    ),
    Tool(
        "rtweet",
        "id_str full_text id_str.1 screen_name",
        tweets={"id": "id_str", "author": "id_str.1", "name": "name", "description": "description"},
    ),
    Tool(
        "academictwitteR",
        "tweet_id user_username sourcetweet_type",
        tweets={
            "name": "user_name",
            "post_type": "sourcetweet_type",
            "retweeted": "sourcetweet_author_id",
            "original_text": "sourcetweet_text",
        },
    ),
    Tool(
        "DMI-TCAT",
        "from_user_name from_user_id text",
        # `created_at` follows the server's settings, where `time` is a Unix time.
        tweets={"created_at": "time created_at", "retweeted_handle": "retweeted_user_name"},
    ),
    Tool(
        "4CAT",
        "thread_id body author",
        tweets={"title": "subject"},
        rewrites=dict.fromkeys(("author", "handle", "text"), (rf"{_GONE}|REDACTED", "")),
        has_gaps=True,
    ),
    Tool("TAGS", "id_str from_user text status_url", tweets={}, owns_workbook=True),
    Tool(
        "NodeXL",
        "Vertex_1 Vertex_2",
        tweets={
            "id": "Imported_ID",
            "link": "Twitter_Page_for_Tweet",
            "author": "",
            "handle": "Vertex_1",
            "text": "Tweet",
            "created_at": "Tweet_Date_(UTC) Relationship_Date_(UTC)",
            "post_type": "Relationship",
            "retweeted_handle": "Vertex_2",
        },
        follows={},
        # Its edges point from the follower, whichever of the two lists they came from.
        relations={"follower": Direction.FORWARD},
        has_gaps=True,
        owns_workbook=True,
    ),
    Tool(
        "NodeXL",
        "Vertex Followed Followers",
        users={"id": "User_ID", "handle": "Vertex", "label": ""},
        owns_workbook=True,
    ),
    Tool(
        "NodeXL",
        "Vertex ID Label",
        users={"id": "Vertex", "name": "Name Label", "label": ""},
        owns_workbook=True,
    ),
    Tool("Apify", "twitterUrl author.userName text", tweets={}),
    Tool(
        "PhantomBuster",
        "tweetDate query",
        # `timestamp` is when the tweet was scraped.
        tweets={"created_at": "tweetDate", "link": "tweetLink tweetUrl"},
    ),
    Tool(
        "Bright Data",
        "user_posted date_posted description",
        tweets={
            "handle": "user_posted",
            "text": "description",
            "created_at": "date_posted",
            "name": "name",
            "description": "biography",
        },
    ),
    Tool(
        "TwiBot-20",
        "ID profile.screen_name tweet",
        users={
            "id": "ID",
            "handle": "profile.screen_name",
            "name": "profile.name",
            "description": "profile.description",
            "bot": "label",
            "label": "",
            "followees": "neighbor.following",
            "followers": "neighbor.follower",
        },
        tweets={"author": "ID", "id": "", "text": "tweet", "created_at": ""},
        lists_posts=True,
    ),
    Tool(
        "TwiBot-22",
        "id author_id text",
        looks={"id": r"t\d{4,}", "author_id": r"\d+"},
        tweets={},
        # Its other files call account 12 `u12`.
        rewrites={"author": (r"\d+", r"u\g<0>")},
        imitates_api=True,
    ),
    Tool(
        "TwiBot-22",
        "id username public_metrics.followers_count",
        looks={"id": r"[ut]\d+"},
        users={},
        # node.json holds tweets too, without their authors.
        rewrites={"id": (r"t\d+", "")},
        has_gaps=True,
    ),
    Tool(
        "TwiBot-22",
        "source_id relation target_id",
        looks={"source_id": r"[utl]\d+"},
        follows={},
        # What is `followed` there is a list.
        relations={"followed": None},
    ),
    Tool("twarc-csv or TwiBot-22", "id name owner_id member_count", holds_instead="X's lists"),
    Tool(
        "Reddit",
        "author created_utc selftext",
        tweets={**_REDDIT, "title": "title", "text": "selftext body"},
        rewrites=_REDDIT_GONE,
        has_gaps=True,
    ),
    Tool(
        "Reddit",
        "author created_utc body",
        tweets={**_REDDIT, "title": "title", "text": "body selftext"},
        rewrites=_REDDIT_GONE,
        has_gaps=True,
    ),
    Tool(
        "Telegram",
        "from from_id date text",
        # Each chat numbers its messages from 1.
        tweets={"id": "", "author": "from_id", "handle": "", "name": "from"},
        has_gaps=True,
        splits_texts=True,
    ),
)

PRIVATE_CHATS = {
    "Telegram": r'\{[^\[]*"(?:type":\s*"(?:personal_chat|bot_chat|saved_messages)"'
    r'|personal_information":|chats":\s*\{)',
    "Discord": r'\{\s*"guild":[^\[]*"channel":',
    "Messenger or Instagram": r'\{\s*"participants":\s*\[[^\]]*\],\s*"messages":',
    "WhatsApp": r"\W?\[?\d\d?[./]\d\d?[./]\d{2,4},? \d\d?:\d\d(?::\d\d)?(?:\s[AP]M)?(?:\]| -) \S",
}
"""How the chat exports open that are refused by name."""


def marked_tools(header: Sequence[str]) -> list[Tool]:
    """The tools whose marks this header bears."""
    keys = set(header_keys(header)) - {""}
    return [
        tool
        for tool, marks in _MARKS
        if marks <= keys
        and (not tool.bare or marks == keys)
        and (not tool.exact or set(tool.marks.split()) <= set(header))
    ]


def tool_of(header: Sequence[str], values: Callable[[int], Sequence[str]]) -> Tool | None:
    """The first tool that would write this header over these values."""

    def under(name: str) -> Sequence[str]:
        return values(header_keys(header).index(normal(name)))

    def fits(tool: Tool) -> bool:
        if tool.repeats and len(set(cells := under(tool.repeats))) == len(cells):
            return False
        return all(
            2 * sum(bool(re.fullmatch(pattern, cell)) for cell in under(name)) > len(under(name))
            for name, pattern in tool.looks.items()
        )

    return next(filter(fits, marked_tools(header)), None)


_MARKS = [(tool, set(map(normal, tool.marks.split()))) for tool in TOOLS]
