"""Named compartments and flows, compiled to arrays that Numba kernels run."""
