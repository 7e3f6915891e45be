import dask.config

from collection.workers.quiet import quiet_dask


def test_runs_that_overlap_stay_quiet_and_leave_dask_as_it_was():
    setting = "distributed.admin.tick.limit"
    with dask.config.set({setting: "7s"}):
        (first := quiet_dask()).__enter__()
        with quiet_dask():
            first.__exit__(None, None, None)
            assert dask.config.get(setting) == "1h"
        assert dask.config.get(setting) == "7s"
