from .saved import (
    Summary as Summary,
    check_writable as check_writable,
    load as load,
    save as save,
    summarise as summarise,
    verify_file as verify_file,
    write_atomically as write_atomically,
)
from .store import Store as Store, data_folder as data_folder
