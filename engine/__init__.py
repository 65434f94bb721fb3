"""The Train Unit Assignment Problem: read an instance, `solve` it, study the result.

The names in `__init__.pyi` are the public API. They load on first use, so that `import engine` costs nothing and a
solver process loads only what it needs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
