"""A study's ``observed`` block: tables of past generation and capacity, and the fit of existing plants to them."""
