"""`make bench`: ratios, each measured side by side in one run."""
