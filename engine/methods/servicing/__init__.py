"""Makes a plan meet `service_hours` and `service_km`, by rewiring the ways of its units between their trips."""

from engine.methods.servicing.adding import add_services

__all__ = ["add_services"]
