"""The one likelihood of every censored sample: its value, its maximum and its profile."""
