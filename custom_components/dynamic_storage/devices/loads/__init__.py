"""Cars and appliances: loads that can wait, planned with the battery and sent like it."""
