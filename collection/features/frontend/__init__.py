"""The single pass that reduces samples to the spectra, peaks, onsets and loudness of a Sound."""
