"""One module per command. Each offers `command`, and names its group in the help as `PANEL`.

A module imports the rest of the package inside `command`, so that `--help` stays quick.
"""
