"""The fatigue protocol of Das et al., as published, with its leaks. See docs/paper.md."""
