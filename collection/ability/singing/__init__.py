"""How well a solo voice sings."""
