"""Each command as a list of steps. In: a project folder and options. Out: a result for the caller to show."""
