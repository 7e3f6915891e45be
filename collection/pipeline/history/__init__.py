"""The stages that follow the listening history: matching it, adding it up, fitting the tastes."""
