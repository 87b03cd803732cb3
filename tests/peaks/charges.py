"""Peak charges as an entry's options hold them."""

NORWAY = {
    "minutes": 60,
    "top_days": 3,
    "table": [
        {"from_kw": kw, "fixed": price}
        for kw, price in ((0, 150), (2, 250), (5, 420), (10, 585), (15, 755))
    ],
}
FLANDERS = {
    "minutes": 15,
    "table": [{"from_kw": 0, "fixed": 10}, {"from_kw": 2.5, "fixed": 10, "per_kw": 4}],
}
