"""The controls, and what follows from them. No layout, and no Panel."""
