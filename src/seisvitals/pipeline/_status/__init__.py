"""`seisvitals status`: the hourly look at the newest headers."""
