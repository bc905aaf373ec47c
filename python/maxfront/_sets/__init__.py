"""What set problems need beside their classes: a reduction, and timetables."""
