"""Keeping the project's files whole: transactions, migrations, backups, and noticing damage."""
