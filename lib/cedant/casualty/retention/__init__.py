"""What a retention costs, and the search for the cheapest."""
