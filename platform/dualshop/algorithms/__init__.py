"""The decoder, operators, Pareto tools and the search algorithms."""
