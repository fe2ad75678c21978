"""The steps of each command, wired to a project folder. Stages themselves neither print nor open it."""
