"""The best tracks, singers, artists and albums."""
