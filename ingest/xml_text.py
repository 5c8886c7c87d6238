"""Text that an XML file can hold."""

import re

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """The text, with U+FFFD for each control character that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)
