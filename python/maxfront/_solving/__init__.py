"""One call of a solver: its options, its progress, and the executors that it may run on."""
