"""Reading a report's file without a browser."""

import html
import json
import re


def figures(page):
    return json.loads(re.search(r'id="figures">(.*?)</script>', page)[1])


def trace(page, chart, name):
    return next(one for one in figures(page)[chart]["data"] if one["name"] == name)


def titles(page):
    return list(map(html.unescape, re.findall(r'"figure-head">\s*<h3>(.*?)</h3>', page)))


def sections(page):
    """The plain words of each section. The first screen is `finding`."""
    found = re.findall(r'<(?:section|header) id="(\w+)">(.*?)</(?:section|header)>', page, re.S)
    bare = {name: re.sub("<[^>]*>", "", re.sub("</td>", " ", text)) for name, text in found}
    return {name: " ".join(html.unescape(text).split()) for name, text in bare.items()}
