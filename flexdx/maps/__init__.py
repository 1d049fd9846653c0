"""A map of the places, from a file of outlines that the owner of a run adds."""
