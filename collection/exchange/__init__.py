"""The files of other programs: ratings and beat times come in, and CSV and JSON go out."""
