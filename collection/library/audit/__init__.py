"""What is wrong with the files, or would be refused on delivery."""
