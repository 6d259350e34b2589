"""Log-location-scale families."""
