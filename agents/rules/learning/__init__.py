"""What a stock learns from its own history: its smoothing, its seasons and its forecast's errors.

These loops are compiled by numba, which is slow to import. Import them where they are first used.
"""
