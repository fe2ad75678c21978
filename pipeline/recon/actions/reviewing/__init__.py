"""What people do in the workbench. In: an open project and a person. Out: the project, changed, and a step to undo.

Each module calls the actions that the commands call, and enters what it did in the history. Start at `steps`.
"""
