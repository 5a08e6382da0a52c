"""The compiled hot paths. Kernels allocate nothing: Python builds their state, and they change it in place."""
