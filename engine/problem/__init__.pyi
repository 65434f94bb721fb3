from .empty_runs import derive_empty_runs as derive_empty_runs
from .identity import instance_id as instance_id
from .instance import DAY as DAY, Instance as Instance, Trip as Trip, clock as clock
from .trains import trains_of as trains_of
from .warnings import find_warnings as find_warnings
