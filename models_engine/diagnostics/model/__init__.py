"""The compartments, the decision tree, the flows between them and what is counted."""
