"""The crawl, the Dask runner and the stages of a run."""
