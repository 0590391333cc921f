"""The benchmark formats of routing, whose files hold a trip as well as its legs."""
