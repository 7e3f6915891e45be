"""Run jobs on Dask workers, so that no bad file can stop or stall a run.

    pool -> Dask client -> Dask scheduler -> Dask worker: supervisor -> job process

Dask cannot interrupt a task, and blames a worker's death on every task it held. So each worker
thread hands its job to a process of its own, which it can time, measure and kill.
"""
