"""The work on one photo. In: its bytes and settings. Out: outlined, described cut-outs. Start at `photo_task`."""
