"""Runs the estimator's own source through numba. Only `compiled` imports these modules."""
