"""The tuned parts of cutting stock: a master that covers demands with the fewest patterns of one knapsack."""
