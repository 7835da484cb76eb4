"""Scoring archives of recordings, on this computer or on Dask."""
