"""One detector to a file, and the one rule that turns their signs into alertness."""
