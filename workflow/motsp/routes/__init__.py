"""What a trip asks for, and the one definition of what a route costs."""
