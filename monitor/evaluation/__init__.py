"""Protocols that measure the monitor, the paper's among them."""
