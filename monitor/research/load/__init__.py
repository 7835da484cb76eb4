"""Cognitive load from spectral topomaps (Havugimana et al. 2021)."""
