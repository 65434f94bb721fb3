"""Plans: what the methods yield, the duties formed from that, the checker and the measures."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
