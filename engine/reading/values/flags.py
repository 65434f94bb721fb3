"""Yes and no, as words or as ticks."""

from engine.reading.values.cells import CellError, fold, quoted

_YES = "true yes y on 1 x ✓ ✔ ☑ ● • waar ja j wahr oui vrai si sì sí vero verdadero"
_NO = "false no n off 0 ☐ onwaar nee nein falsch non faux falso"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def is_flag(cell: str) -> bool:
    return fold(cell) in _FLAGS


def read_flag(cell: str) -> bool:
    if not is_flag(cell):
        raise CellError(f"{quoted(cell)} is neither yes nor no.")
    return _FLAGS[fold(cell)]
