from .saved import Summary as Summary, load as load, save as save, summarise as summarise, verify_file as verify_file
from .store import Store as Store, data_folder as data_folder
