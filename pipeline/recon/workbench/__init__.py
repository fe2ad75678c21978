"""The server of `recon review`, and its page. `routes/` call the actions, and answer with the models in `messages/`."""
