import pytest

from graph.errors import UsageError
from ingest.keywords import Keywords


@pytest.mark.parametrize(
    ("keyword", "text", "found"),
    [
        ("gop", "Proud #GOP voter", True),
        ("gop", "gopher", False),
        ("gop", "the GOP's chair", True),
        ("gop", "𝐆𝐎𝐏™", True),
        ("#leave", "on leave", False),
        ("#leave", "vote#Leave!", True),
        ("#leave", "#leaveeu", False),
        ("democrat*", "Democratic whip", True),
        ("democrat*", "undemocratic", False),
        ("gilets jaunes", "les Gilets\nJaunes", True),
        ("gilets jaunes", "#GiletsJaunes", True),
        ("gilets jaunes", "gilets bleus, jaunes", False),
        ("école", "E\u0301COLE", True),
        ("cole", "école", False),
        ("l'europe", "L’Europe", True),
        ("straße", "STRASSE", True),
        ("❤️", "I❤NY", True),
        ("🇪🇺", "proud🇬🇧🇪🇺", True),
        ("🇪🇺", "🇩🇪🇺🇸", False),
        ("脱欧", "支持脱欧的人", True),
        ("brexit", "英国brexit问题", True),
        ("c++", "I write C++.", True),
        ("a.b", "axb", False),
    ],
)
def test_a_keyword_is_found_as_a_whole(keyword, text, found):
    keywords = Keywords([keyword, "unrelated"])
    assert keywords.found_in(text) == ([keyword] if found else [])
    assert keywords.any_in(text) is found


@pytest.mark.parametrize("keyword", ["", " ", "*", "#*"])
def test_an_empty_keyword_is_refused(keyword):
    with pytest.raises(UsageError):
        Keywords([keyword])
