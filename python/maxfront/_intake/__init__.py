"""Turns the user's objects into flat arrays, or says what is wrong with them.

Libraries such as pandas are recognised through ``sys.modules``, and never imported.
"""
