"""Annealing for services: many small changes at random, each judged before it is made."""
