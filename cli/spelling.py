"""Settings and actions as they are typed on the command line."""

from graph.spelling import Spelling


class Flags(Spelling):
    """`stubborn_share` is `--stubborn-share`, and `k` is `-k`."""

    def setting(self, name: str, value: object = None) -> str:
        flag = f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"
        if isinstance(value, dict):
            return " ".join(f"{flag} {key}={item}" for key, item in value.items())
        return flag if value is None or value is True else f"{flag} {value}"

    def action(self, name: str, **settings: object) -> str:
        flags = (self.setting(key, value) for key, value in settings.items())
        return f"`{' '.join(['stubborn', name, *flags])}`"
