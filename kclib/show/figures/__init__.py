"""Every function that draws. This file imports none of them, since matplotlib is slow to load."""
