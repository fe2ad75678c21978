"""`recon correct`. In: the user's word on outlines, identities and numbers. Out: the project, changed."""
