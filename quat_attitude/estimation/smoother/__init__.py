"""The two-filter smoother: the estimator runs forwards and backwards, and the two are fused."""
