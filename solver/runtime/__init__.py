"""What every method needs in order to run: its stopping rules, threads, memory and result."""
