"""Makes a plan meet `service_hours` and `service_km`, by rewiring the ways of its units between their trips."""

from engine.methods.servicing.adding import add_services, ever_cheaper

__all__ = ["add_services", "ever_cheaper"]
