"""maxfront as a solver of PuLP, Pyomo and CVXPY. Each module needs its library."""
