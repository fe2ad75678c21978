"""What several commands do. In: an open project. Out: its cut-outs and identities up to date, and notices."""
