"""Who moves opinion in a social network, and by how much?

`open` gives a topic, which has a method for every `stubborn` command. The mathematics that needs
no database (`Network`, `build_model`, `equilibrium`, `optimize`, …) and the errors are here too.
Each name is imported when it is first used.

Examples
--------
>>> import stubborn
>>> with stubborn.open("demo") as topic:
...     run = topic.optimize(3, objective="mean", stubborn_share=0.1)
>>> run.after > run.before, list(run.targets["rank"])
(True, [1, 2, 3])
"""

import ast as _ast
from importlib import import_module as _import_module
from pathlib import Path as _Path

from stubborn.shadowing import require_own_packages as _require_own_packages

_require_own_packages()

# The stub, which editors read, is the one list of the public names and their modules.
_MODULE_OF = {
    name.name: statement.module
    for statement in _ast.parse(_Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(statement, _ast.ImportFrom)
    for name in statement.names
}
__all__ = [name for name in _MODULE_OF if name != "open"]  # `import *` leaves Python's own alone.


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        from stubborn.mistakes import no_attribute

        raise no_attribute("The package stubborn", name, _MODULE_OF)
    module = _MODULE_OF[name]
    found = getattr(_import_module(module), name, None) or _import_module(f"{module}.{name}")
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return sorted(_MODULE_OF)
