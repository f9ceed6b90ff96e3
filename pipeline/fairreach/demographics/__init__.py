"""What is known of each demographic: its share of the population, its weight and its rate."""
