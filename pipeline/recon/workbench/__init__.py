"""The server of `recon review`, and its page. In: the browser's requests. Out: JSON and pictures."""
