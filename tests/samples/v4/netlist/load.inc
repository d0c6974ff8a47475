C1 out 0 1u
