"""Questions about a fleet: its spares, its failures, why it is needed and what would change it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
