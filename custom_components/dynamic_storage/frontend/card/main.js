// Registers the card.
