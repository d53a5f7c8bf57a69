"""An exact verifier for single-sample prophet inequalities.

The public API is what `__init__.pyi` lists, and `sspi_verify.testing`. All else is private.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
