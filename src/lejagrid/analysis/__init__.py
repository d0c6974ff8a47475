"""Statistics of a surrogate: moments, polynomial chaos, Sobol indices and sampling."""
