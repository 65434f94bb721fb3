"""Matching a file's headers to the columns that the engine needs."""

from engine.errors import InputError
from engine.reading import UnmatchedColumnsError
from tuap_tui.dialogs.fields import Field
from tuap_tui.dialogs.form import Form, Values


def column_matcher(error: UnmatchedColumnsError) -> Form[Values]:
    """Answers with `columns` pairs, as `load_instance` takes them."""
    free = [header for header in error.headers if header not in error.matched.values()] or list(error.headers)
    options = {"": "not in this file"} | {h: f"{h}: {', '.join(error.samples[h][:3])}" for h in free if h}
    causes = [str(problem) for problem in error.problems]
    fields = [
        Field(f"{error.table}.{name}", name, options=options, hint=f"Which header holds '{name}'?")
        for name in error.missing
    ]

    def read(values: Values) -> Values:
        chosen = [header for header in values.values() if header]
        if twice := next((header for header in chosen if chosen.count(header) > 1), None):
            raise InputError(f"The header '{twice}' is chosen for two columns.")
        return values

    intro = f"Some columns of {error.file} were not recognised. Choose the header of each; its first values are shown."
    if len(causes) == 1:
        intro += f"\n{causes[0]}"
    return Form("Match columns", intro, fields, read, "Read again")
