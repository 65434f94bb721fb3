from .contents import gather as gather
from .related import related_results as related_results, saved_runs as saved_runs, saved_studies as saved_studies
from .summary import (
    ending_sentence as ending_sentence,
    facts_table as facts_table,
    instance_facts as instance_facts,
    key_figures as key_figures,
)
from .table import Cell as Cell, Column as Column, Table as Table, numbers as numbers, texts as texts, yes_no as yes_no
from .wording import (
    RULE_NAMES as RULE_NAMES,
    UNIT_NAMES as UNIT_NAMES,
    amount_of as amount_of,
    changes_in_words as changes_in_words,
    cut_short as cut_short,
    moment as moment,
    study_question as study_question,
    sweep_headline as sweep_headline,
    value_name as value_name,
    value_text as value_text,
    value_title as value_title,
)
from .writing import (
    FORMATS as FORMATS,
    ExistsError as ExistsError,
    export as export,
    export_alternatives as export_alternatives,
    format_of as format_of,
)
