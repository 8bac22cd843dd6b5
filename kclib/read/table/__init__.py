"""A grid to results: headings, numbers, units and uncertainty."""
