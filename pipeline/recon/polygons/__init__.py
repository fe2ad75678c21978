"""The exact problem of Dal Palù, Dovier and Formisano. In: polygons as ASP facts. Out: layouts that fill a box."""
