"""Reading price and load files as markets, suppliers and spreadsheets write them."""
