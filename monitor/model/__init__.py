"""The forest file, the wearer's baseline and scoring."""
