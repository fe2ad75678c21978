"""The values that stages hand to one another and the project stores: photos, fragments, identities, constraints."""
