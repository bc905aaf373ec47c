"""Checked, immutable data: arrays, labels, numbers, graphs, rows, and what each problem holds."""
