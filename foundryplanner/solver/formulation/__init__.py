"""The counting model: variables, constraints, objective and cuts."""
