"""Sections II and III of the paper, and nothing that we added to its method.

Read in this order: constraints, models, shortest_path, caps, bounding_lp, algorithm, method.
"""
