"""What the server tells the page. `make lint` derives the page's types from these models."""
