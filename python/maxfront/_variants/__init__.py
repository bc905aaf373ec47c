"""The data of variant models, and what is done with it besides a search."""
