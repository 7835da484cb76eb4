"""Where samples come from: LSL, OSC, a recording or a simulated wearer."""
