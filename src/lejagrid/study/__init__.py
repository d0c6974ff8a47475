"""Running a model: the collocation loops, the store of evaluations, study files and reports."""
