"""Training the shipped networks on simulated walls. See README.md, the model card."""
