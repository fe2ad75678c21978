"""The exact polygon problem of Dal Palù, Dovier and Formisano, on the ASP core of `recon.solve`."""
