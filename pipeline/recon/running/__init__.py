"""How work is run, whatever it is. In: tasks and kernels. Out: their results, from any core or a cluster, in time."""
