"""Lines of business, the shocks they share, and the law of their claims."""
