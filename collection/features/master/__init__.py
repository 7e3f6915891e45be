"""What an engineer checks in a master before it is delivered."""
