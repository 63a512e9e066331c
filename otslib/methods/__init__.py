"""The public functions. Only here does a name become a method, and a method meet the clock."""
