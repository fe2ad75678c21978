"""`recon find` and the bench sheet: what the expert is offered to try. Nothing here changes a decision."""
