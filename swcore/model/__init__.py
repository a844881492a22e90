"""Designs, the mean and covariance of their data, and the one variance calculation."""
